import { packedAt } from '../../../numerics/linalg/cholesky.js';
import { prefixed, withPrefix } from '../../../support/snapshot.js';
import type {
  Conversation,
  CoordinatorContext,
  CoordinatorHalf,
  Exchange,
  Fields,
  IterationReport,
  RunSettings,
  Shape,
  Snapshot,
} from '../../algorithm.js';
import { exceedsAnyCost } from '../infeasibility.js';
import { altersMessages, roundDuration } from '../../channel/channel.js';
import { agreeOnScale, type Scale, UNIT_SCALE } from '../price.js';
import { type Residuals, RESIDUALS_LENGTH, totalResiduals } from '../stopping.js';
import { type AreaGraph, areaGraph } from '../runner/area-graph.js';
import { relay } from '../runner/relay.js';
import { Anderson } from './anderson.js';
import { alignAngles } from './floating-angles.js';
import { memoryAt } from './history.js';
import { PRICE_DROP, Restarts } from './restarts.js';
import { type AdmmOptions, readOptions } from './options.js';
import { BOUNDS_LENGTH, hasConverged } from './verdict.js';

/** Rounds in a row with signs of infeasibility, which are proof only in a convex model. */
const INFEASIBLE_STREAK = 5;

export class AdmmCoordinator implements CoordinatorHalf {
  private readonly settings: RunSettings;
  private readonly options: AdmmOptions;
  private readonly graph: AreaGraph;
  /** Messages arrive as sent. Otherwise penalties stay fixed and nothing is extrapolated. */
  private readonly exact: boolean;
  private readonly duration: number;
  private readonly guarded: boolean;
  private readonly restarts = new Restarts();
  private anderson: Anderson;
  /** As the areas' costs give it, before any drop. */
  private fullScale = UNIT_SCALE;
  /** No round has run since the last start. */
  private fresh = true;
  /** Of shared variables, in all areas. */
  private copies = 0;
  private rounds = 0;
  /** The last accepted squared residual, per copy. */
  private meanSquare = 0;
  private doubts = 0;

  constructor(private readonly context: CoordinatorContext) {
    const { settings, boundary, features } = context;
    this.guarded = features.has('admm-safeguard');
    this.anderson = new Anderson(this.guarded);
    this.settings = settings;
    this.options = readOptions(settings);
    this.graph = areaGraph(boundary);
    this.exact = !altersMessages(settings.channel);
    this.duration = roundDuration(settings.channel, boundary.areas);
  }

  *setUp(): Conversation<void> {
    this.fullScale = yield* agreeOnScale(this.context);
    yield* this.start();
  }

  *iterate(): Conversation<IterationReport> {
    const { settings, exact, guarded, restarts } = this;
    if (restarts.due) yield* this.start();
    const letter: Shape = { values: 'any', pulls: 'any', ...(guarded && { curvature: 'any' }) };
    const answers = yield* this.ask(this.nextRound(), letter);
    const residuals = this.residualsIn(answers, 'residuals');
    const [failures, newtonSteps] = sumOf(answers, 'solver');
    const details: Record<string, number> = {
      flow_error: residuals.flowError,
      local_iterations: newtonSteps,
    };
    if (exact) details.rejected = Number(!this.accelerate(answers, failures > 0));
    if (settings.channel !== undefined) {
      details.seen_mismatch = (exact ? residuals : this.residualsIn(answers, 'seen')).mismatch;
      details.virtual_time = this.rounds * this.duration;
    }

    if (guarded) {
      const cheap = sumOf(answers, 'cheap')[0] === answers.length;
      const summary = { residuals, failed: failures > 0, cheap };
      if (this.rounds === 1 && this.context.warm)
        restarts.reviewWarmStart(summary, this.scale, this.copies);
      if (exact) restarts.reviewPrices(summary);
      if (restarts.cold) details.warm_start_dropped = 1;
    }

    const outcome = restarts.due ? undefined : this.judge(residuals, sumOf(answers, 'bounds'));
    const { mismatch, dualResidual, objective } = residuals;
    return { mismatch, dualResidual, objective, details, outcome };
  }

  finish(): Conversation<void> {
    return alignAngles((request, letter) => this.ask(request, letter));
  }

  snapshot(): Snapshot {
    const state = Float64Array.of(this.rounds, this.meanSquare, this.doubts);
    return {
      state,
      ...prefixed('anderson', this.anderson.snapshot()),
      ...this.restarts.snapshot(),
    };
  }

  restore(snapshot: Snapshot): void {
    [this.rounds, this.meanSquare, this.doubts] = snapshot.state;
    this.anderson.restore(withPrefix('anderson', snapshot));
    if (this.guarded) this.restarts.restore(snapshot);
    this.fresh = false;
  }

  private get scale(): Scale {
    return { ...this.fullScale, price: this.fullScale.price / PRICE_DROP ** this.restarts.drops };
  }

  private *start(): Conversation<void> {
    const { guarded, restarts } = this;
    const fields = {
      scale: Float64Array.of(this.scale.price, this.scale.capacity),
      ...(guarded && { cold: Float64Array.of(Number(restarts.cold)) }),
    };
    const request: Exchange = { step: 'start', send: () => fields, expect: () => ({ count: 1 }) };
    const letter = { targets: 'any', duals: 'any', penalties: 'any' } as const;
    [this.copies] = sumOf(guarded ? yield* this.ask(request, letter) : yield request, 'count');
    this.anderson = new Anderson(guarded);
    [this.meanSquare, this.fresh, restarts.due] = [0, true, false];
  }

  /** Runs a step in which neighbours exchange one `letter`, and carries those if coordinated. */
  private *ask(request: Exchange, letter: Shape): Conversation<Fields[]> {
    return this.options.coordinated ? yield* relay(request, this.graph, letter) : yield request;
  }

  private nextRound(): Exchange {
    const { anderson, guarded } = this;
    this.rounds++;
    const steps = this.fresh ? 0 : anderson.nextSteps(memoryAt(guarded ? this.rounds : 0));
    this.fresh = false;
    const request = {
      weights: anderson.weights,
      restart: Float64Array.of(Number(anderson.restart)),
      meanSquare: Float64Array.of(this.meanSquare),
      ...(guarded && { number: Float64Array.of(this.rounds) }),
    };
    const always = {
      residuals: RESIDUALS_LENGTH,
      bounds: BOUNDS_LENGTH,
      solver: 2,
      ...(guarded && { cheap: 1 }),
    };
    const shape: Shape = this.exact
      ? { ...always, gram: packedAt(steps + 1, 0), squares: steps + 1 }
      : { ...always, seen: RESIDUALS_LENGTH };
    return { step: 'round', send: () => request, expect: () => shape };
  }

  private residualsIn(answers: Fields[], field: string): Residuals {
    const parts = answers.map((fields) => fields[field]);
    return totalResiduals(parts, this.scale.price);
  }

  /** Chooses where the next round starts, and says whether this one's point was accepted. */
  private accelerate(answers: Fields[], failed: boolean): boolean {
    const gram = sumOf(answers, 'gram');
    this.anderson.update(gram, sumOf(answers, 'squares'), failed);
    const accepted = this.anderson.rejections === 0;
    if (accepted) this.meanSquare = gram[gram.length - 1] / (this.copies || 1);
    return accepted;
  }

  private judge(residuals: Residuals, bounds: Float64Array): IterationReport['outcome'] {
    const { settings, scale } = this;
    const [saving, surcharge] = bounds;
    const figures = { ...residuals, saving, surcharge };
    if (hasConverged(figures, scale, settings.tolerance, this.options))
      return { status: 'converged' };

    const mismatch = residuals.mismatch.toPrecision(2);
    this.doubts = exceedsAnyCost(figures, this.fullScale) ? this.doubts + 1 : 0;
    if (this.doubts >= INFEASIBLE_STREAK) {
      const reason =
        'each area is feasible alone, but not all together: the prices on the tie-lines grow ' +
        `without bound while the mismatch stays at ${mismatch}`;
      return { status: 'infeasible', reason };
    }
    if (this.exact || this.rounds < settings.maxIterations) return undefined;
    const reason = `on this channel the true mismatch was still ${mismatch} at the iteration limit`;
    return { status: 'iteration_limit', reason };
  }
}

/** Entry by entry, in area order. */
function sumOf(answers: Fields[], field: string): Float64Array {
  return answers[0][field].map((_, k) =>
    answers.reduce((sum, fields) => sum + fields[field][k], 0),
  );
}
