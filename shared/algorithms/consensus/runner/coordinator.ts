/** The runner's coordinator half. It sees only each area's figures. */
import { diameterOf } from '../../../model/topology.js';
import type { Snapshot } from '../../../support/snapshot.js';
import {
  type Conversation,
  type CoordinatorContext,
  type CoordinatorHalf,
  type Exchange,
  type Fields,
  type IterationReport,
  RunFailure,
  type Shape,
  sumOf,
} from '../../algorithm.js';
import { altersMessages, roundDuration } from '../../channel/channel.js';
import type { ReplayedReport } from '../../unattended.js';
import { totalFigures } from '../figures.js';
import { agreeOnScale, type Scale, UNIT_SCALE } from '../scale.js';
import { ConvergenceTest } from '../stopping.js';
import type { ConsensusMethod, CoordinatorUpdate, Wire } from './method.js';
import { relay } from './relay.js';
import { PRICE_DROP, Restarts } from './restarts.js';
import { ROW_LENGTH, SATISFIED, statusOf, UNSATISFIED } from './unattended.js';

/** Asks for one round after another, and decides when to stop. */
export class SynchronousCoordinator implements CoordinatorHalf {
  protected round = 0;
  private readonly wire: Wire;
  private readonly update: CoordinatorUpdate;
  private readonly coordinated?: boolean;
  private readonly test: ConvergenceTest;
  private readonly restarts = new Restarts();
  /** As the areas' costs give it, before any drop of the price. */
  private fullScale = UNIT_SCALE;
  /** Of shared variables, in all areas. */
  private copies = 0;

  constructor(
    protected readonly context: CoordinatorContext,
    private readonly method: ConsensusMethod,
  ) {
    const options = method.readOptions(context.settings);
    this.wire = method.wire(context.features);
    this.update = method.coordinator(context);
    this.coordinated = options.coordinated;
    this.test = new ConvergenceTest(context.settings.tolerance, options);
  }

  *setUp(): Conversation<void> {
    this.fullScale = yield* agreeOnScale(this.context);
    yield* this.start();
  }

  *iterate(): Conversation<IterationReport> {
    const { wire, restarts, context } = this;
    if (restarts.due) yield* this.start();
    const { fields, answer } = this.update.request(this.round + 1);
    const shape = { ...answer, ...(wire.reports && { solver: 2 }) };
    const answers = yield* this.ask(
      { step: 'round', send: () => fields, expect: () => shape },
      wire.message,
    );
    const [failures] = wire.reports ? sumOf(answers, 'solver') : [0];
    const report = this.report(answers, failures > 0, wire.restarts);
    if (restarts.cold) report.details.warm_start_dropped = 1;
    if (restarts.due) return { ...report, outcome: undefined };
    const { channel, maxIterations } = context.settings;
    if (report.outcome || this.round < maxIterations || !altersMessages(channel)) return report;
    const mismatch = report.mismatch.toPrecision(2);
    const reason = `on this channel the true mismatch was still ${mismatch} at the iteration limit`;
    return { ...report, outcome: { status: 'iteration_limit', reason } };
  }

  /** Spreads the offsets of a floating reference until no area learns more. */
  *finish(): Conversation<void> {
    for (let spreading = this.method.floating; spreading;) {
      const request: Exchange = { step: 'align', send: () => ({}), expect: () => ({ learned: 1 }) };
      spreading = sumOf(yield* this.ask(request, { known: 'any', turns: 'any' }), 'learned')[0] > 0;
    }
  }

  snapshot(): Snapshot {
    const counts = Float64Array.of(this.round, this.test.infeasibleStreak);
    return { counts, ...this.restarts.snapshot(), ...this.update.snapshot?.() };
  }

  restore(stored: Snapshot): void {
    const snapshot = 'restarts' in stored ? stored : (this.update.migrate?.(stored) ?? stored);
    [this.round, this.test.infeasibleStreak] = snapshot.counts;
    if ('restarts' in snapshot) this.restarts.restore(snapshot);
    this.update.restore?.(snapshot);
  }

  /** The next round's line of the log, from the areas' answers. */
  protected report(
    answers: readonly Fields[],
    failed = false,
    mayRestart = false,
  ): IterationReport & { details: Record<string, number> } {
    const { scale, update, restarts } = this;
    const { settings, topology, warm } = this.context;
    const review = update.review(answers, failed);
    const figures = totalFigures(review.figures, scale.price);
    const details: Record<string, number> = { flow_error: figures.flowError, ...review.details };
    this.round++;
    if (settings.channel !== undefined) {
      const slowest = roundDuration(settings.channel, topology.areas);
      details.seen_mismatch = review.seenMismatch ?? figures.mismatch;
      details.virtual_time = update.virtualTime?.(this.round, slowest) ?? this.round * slowest;
    }
    if (mayRestart && warm && this.round === 1)
      restarts.reviewWarmStart(figures, failed, scale, this.copies);
    if (mayRestart) restarts.reviewPrices(review.cheap === true);
    return { ...this.test.report(figures, scale, this.fullScale), details };
  }

  private get scale(): Scale {
    return { ...this.fullScale, price: this.fullScale.price / PRICE_DROP ** this.restarts.drops };
  }

  private *start(): Conversation<void> {
    const { wire, restarts, scale } = this;
    const fields = {
      scale: Float64Array.of(scale.price, scale.capacity),
      ...(wire.restarts && { cold: Float64Array.of(Number(restarts.cold)) }),
    };
    const shape: Shape = wire.reports ? { count: 1 } : {};
    const answers = yield* this.ask(
      { step: 'start', send: () => fields, expect: () => shape },
      wire.proposal,
    );
    if (wire.reports) [this.copies] = sumOf(answers, 'count');
    this.update.begin?.(this.copies);
    restarts.due = false;
  }

  /** Runs a step in which neighbours may exchange one `message`, and carries those if coordinated. */
  private *ask(request: Exchange, message?: Shape): Conversation<Fields[]> {
    if (!this.coordinated || message === undefined) return yield request;
    return yield* relay(request, this.context.topology.graph, message);
  }
}

const FAILURES = {
  diverged: 'its duals grew without bound',
  numerical_failure: 'its local solve failed',
  infeasible: 'it is infeasible whatever its neighbours do',
};

/** Lets the agents run to their own end, and then logs each round from their answers. */
export class ReplayCoordinator extends SynchronousCoordinator {
  private answers?: Fields[];

  override *iterate(): Conversation<ReplayedReport> {
    const answers = (this.answers ??= yield this.wholeRun());
    const lengths = answers.map(({ figures }) => Math.floor(figures.length / ROW_LENGTH));
    const alarms = answers.map(({ alarm }) => alarm[0]);
    const worst = Math.max(...alarms);
    const status = statusOf(worst);
    const area = this.context.topology.areas[alarms.indexOf(worst)];
    const failure =
      status === 'converged' || status === 'iteration_limit'
        ? undefined
        : { status, reason: `area ${area}: ${FAILURES[status]}` };
    const total = failure
      ? Math.min(...lengths.filter((_, k) => alarms[k] > UNSATISFIED))
      : Math.max(...lengths);
    if (failure && total === 0) throw new RunFailure(failure.status, failure.reason);

    // Areas with no path between them stop at different rounds. The earlier ones then stand still.
    const { outcome, ...report } = this.report(
      answers.map(({ figures }, k) => {
        const start = Math.min(this.round, lengths[k] - 1) * ROW_LENGTH;
        return { figures: figures.subarray(start, start + ROW_LENGTH) };
      }),
    );
    if (this.round < total) return { ...report, ahead: total - this.round };
    if (worst === SATISFIED) return { ...report, outcome: { status: 'converged' } };
    // Only the sums over all areas can show that they will never agree.
    const proven = outcome?.status === 'infeasible' ? outcome : undefined;
    return { ...report, outcome: proven ?? failure ?? { status: 'iteration_limit' } };
  }

  private wholeRun(): Exchange {
    const { graph } = this.context.topology;
    const ends = graph.reduce((sum, neighbours) => sum + neighbours.length, 0);
    const diameter = Float64Array.of(diameterOf(graph));
    return {
      step: 'run',
      send: (area) => ({ diameter, share: Float64Array.of(graph[area].length / (ends || 1)) }),
      expect: () => ({ figures: 'any', alarm: 1 }),
    };
  }
}
