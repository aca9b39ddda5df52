/** The frame's coordinator half. It never runs the rule. */
import {
  type Conversation,
  type CoordinatorContext,
  type CoordinatorHalf,
  type Exchange,
  type Fields,
  type IterationReport,
  RunFailure,
  type Snapshot,
} from '../../algorithm.js';
import { roundDuration } from '../../channel/channel.js';
import { agreeOnScale, type Scale, UNIT_SCALE } from '../price.js';
import type { ReplayedReport } from '../../unattended.js';
import { type AreaGraph, areaGraph, diameterOf } from './area-graph.js';
import { ConvergenceTest } from './figures.js';
import type { FrameOptions } from './options.js';
import { ROW_LENGTH, SATISFIED, statusOf, UNSATISFIED } from './protocol.js';
import { relay } from './relay.js';

const LETTER = { values: 'any', marginals: 'any', signals: 1 } as const;

const FAILURES = {
  diverged: 'its duals grew without bound',
  numerical_failure: 'its local solve failed',
  infeasible: 'it is infeasible whatever its neighbours do',
};

export function createCoordinator(
  context: CoordinatorContext,
  options: FrameOptions,
): CoordinatorHalf {
  return options.termination === 'agents'
    ? new ReplayCoordinator(context, options)
    : new SynchronousCoordinator(context, options);
}

/** Asks for one round after another, and decides when to stop. */
class SynchronousCoordinator implements CoordinatorHalf {
  protected readonly graph: AreaGraph;
  protected round = 0;
  private readonly judge: ConvergenceTest;
  private scale: Scale = UNIT_SCALE;

  constructor(
    protected readonly context: CoordinatorContext,
    private readonly options: FrameOptions,
  ) {
    this.graph = areaGraph(context.boundary);
    this.judge = new ConvergenceTest(context.settings.tolerance, options);
  }

  *setUp(): Conversation<void> {
    this.scale = yield* agreeOnScale(this.context);
    const scale = Float64Array.of(this.scale.price, this.scale.capacity);
    yield* this.ask({ step: 'start', send: () => ({ scale }), expect: () => ({}) });
  }

  *iterate(): Conversation<IterationReport> {
    const answers = yield* this.ask({
      step: 'round',
      send: () => ({}),
      expect: () => ({ figures: ROW_LENGTH }),
    });
    return this.report(answers.map(({ figures }) => figures));
  }

  snapshot(): Snapshot {
    return { counts: Float64Array.of(this.round, this.judge.doubts) };
  }

  restore({ counts }: Snapshot): void {
    [this.round, this.judge.doubts] = counts;
  }

  /** The next round's line of the log, from each area's figures. */
  protected report(figures: readonly Float64Array[]): IterationReport {
    const { options, context } = this;
    const { channel } = context.settings;
    const report = this.judge.report(figures, this.scale);
    this.round++;
    if (channel === undefined) return report;

    const slowest = roundDuration(channel, context.boundary.areas);
    const seenSquares = figures.reduce((sum, row) => sum + row[ROW_LENGTH - 1], 0);
    // Asynchronous agents too wait for each other's first solve.
    const time = slowest + (this.round - 1) * (options.staleness === undefined ? slowest : 1);
    return { ...report, details: { seen_mismatch: Math.sqrt(seenSquares), virtual_time: time } };
  }

  private *ask(request: Exchange): Conversation<Fields[]> {
    return this.options.coordinated ? yield* relay(request, this.graph, LETTER) : yield request;
  }
}

/** Lets the agents run to their own end, and then writes up each round from their accounts. */
class ReplayCoordinator extends SynchronousCoordinator {
  private accounts?: Fields[];

  override *iterate(): Conversation<ReplayedReport> {
    const accounts = (this.accounts ??= yield this.send());
    const lengths = accounts.map(({ figures }) => Math.floor(figures.length / ROW_LENGTH));
    const alarms = accounts.map(({ alarm }) => alarm[0]);
    const worst = alarms.reduce((a, b) => Math.max(a, b));
    const failure = this.failure(worst, alarms.indexOf(worst));
    const failed = lengths.filter((_, area) => alarms[area] > UNSATISFIED);
    const total = failure
      ? failed.reduce((a, b) => Math.min(a, b))
      : lengths.reduce((a, b) => Math.max(a, b));
    if (failure && total === 0) throw new RunFailure(failure.status, failure.reason);

    // Areas with no path between them stop at different rounds. The earlier ones then stand still.
    const { outcome, ...report } = this.report(
      accounts.map(({ figures }, area) => {
        const start = Math.min(this.round, lengths[area] - 1) * ROW_LENGTH;
        return figures.subarray(start, start + ROW_LENGTH);
      }),
    );
    if (this.round < total) return { ...report, ahead: total - this.round };
    if (worst === SATISFIED) return { ...report, outcome: { status: 'converged' } };
    // Only the sums over all areas can show that they will never agree.
    const proven = outcome?.status === 'infeasible' ? outcome : undefined;
    return { ...report, outcome: proven ?? failure ?? { status: 'iteration_limit' } };
  }

  private send(): Exchange {
    const { graph } = this;
    const ends = graph.reduce((sum, neighbours) => sum + neighbours.length, 0);
    const diameter = Float64Array.of(diameterOf(graph));
    return {
      step: 'run',
      send: (area) => ({
        diameter,
        share: Float64Array.of(graph[area].length / (ends || 1)),
      }),
      expect: () => ({ figures: 'any', alarm: 1 }),
    };
  }

  private failure(
    alarm: number,
    area: number,
  ): { status: keyof typeof FAILURES; reason: string } | undefined {
    const status = statusOf(alarm);
    if (status === 'converged' || status === 'iteration_limit') return undefined;
    return { status, reason: `area ${this.context.boundary.areas[area]}: ${FAILURES[status]}` };
  }
}
