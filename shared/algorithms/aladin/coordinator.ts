import type { AreaGraph } from '../../model/topology.js';
import {
  type Conversation,
  type CoordinatorContext,
  type CoordinatorHalf,
  type Fields,
  type IterationReport,
  RunFailure,
  type Snapshot,
} from '../algorithm.js';
import { exceedsAnyCost } from '../consensus/infeasibility.js';
import { FIGURES_LENGTH, totalFigures } from '../consensus/figures.js';
import { agreeOnScale, UNIT_SCALE } from '../consensus/scale.js';
import { ConvergenceTest } from '../consensus/stopping.js';
import {
  Coordination,
  disagreementCost,
  type Linearization,
  norm,
  partNorms,
} from './coordination.js';
import { Damping } from './damping.js';
import { readAladinOptions } from './options.js';
import { reviewPenalty } from './penalty.js';

/** A damping that still gives no usable step ends the run. */
const HOPELESS_DAMPING = 1e4;
/** Duals this many times larger than a proof of infeasibility needs are held. */
const HOLDING_MARGIN = 2;

const fieldOf = (answers: Fields[], name: string): Float64Array[] => answers.map((a) => a[name]);

export class AladinCoordinator implements CoordinatorHalf {
  private readonly graph: AreaGraph;
  private readonly test: ConvergenceTest;
  private readonly fixedPenalty: boolean;
  private damping: Damping;
  private scale = UNIT_SCALE;
  private coordination = new Coordination([], []);
  /** Where the areas solve next. */
  private point: Float64Array = new Float64Array();
  /** The last accepted point, from which every step starts. */
  private base?: Linearization;
  /** Whether the step from `base` moves only the targets. */
  private holdsDuals = false;
  /** The penalties over their first values: as they should be, and as the areas have them. */
  private level = 1;
  private sentLevel = 1;

  constructor(private readonly context: CoordinatorContext) {
    const { topology, settings } = context;
    const options = readAladinOptions(settings);
    this.graph = topology.graph;
    this.test = new ConvergenceTest(settings.tolerance, options);
    this.fixedPenalty = options.rho !== undefined;
    this.damping = new Damping(1 / (options.mu ?? 1));
  }

  *setUp(): Conversation<void> {
    const { graph } = this;
    this.scale = yield* agreeOnScale(this.context);
    const answers = yield* this.start();
    const counts = fieldOf(answers, 'counts');
    const fits = ({ values, duals }: Fields, area: number): boolean =>
      values.length === counts[area].reduce((sum, count) => sum + count, 0) &&
      duals.length === values.length &&
      graph[area].every((other, peer) => {
        const count = counts[area][peer];
        return count >= 0 && count === counts[other][graph[other].indexOf(area)];
      });
    if (!answers.every(fits)) throw new Error('the areas disagree on what they share');
    this.coordination = new Coordination(graph, counts);
    this.point = this.coordination.midpoint(fieldOf(answers, 'values'), fieldOf(answers, 'duals'));
  }

  *iterate(): Conversation<IterationReport> {
    if (this.level !== this.sentLevel) yield* this.start();
    const { coordination, point, level } = this;
    const answers = yield {
      step: 'solve',
      send: (area) => coordination.termsOf(point, area),
      expect(area) {
        const size = coordination.sides[area].pairs.length;
        return { values: size, marginals: size, sensitivity: (size * (size + 1)) / 2, failed: 1 };
      },
    };
    const [values, marginals] = ['values', 'marginals'].map((name) =>
      coordination.swap(fieldOf(answers, name)),
    );
    const measures = yield {
      step: 'measure',
      send: (area) => ({ values: values[area], marginals: marginals[area] }),
      expect: () => ({ figures: FIGURES_LENGTH }),
    };
    const figures = totalFigures(fieldOf(measures, 'figures'), this.scale.price);
    const report = this.test.report(figures, this.scale);
    const damping = this.damping.value;
    const accepted = report.outcome !== undefined || this.advance(answers, report.objective);
    if (accepted && report.outcome === undefined) this.adaptPenalty();
    return { ...report, details: { damping, rejected: Number(!accepted), penalty_level: level } };
  }

  snapshot(): Snapshot {
    const { point, residual, sensitivities = [] } = this.base ?? {};
    return structuredClone({
      next: this.point,
      doubts: Float64Array.of(this.test.infeasibleStreak),
      holdsDuals: Float64Array.of(Number(this.holdsDuals)),
      level: Float64Array.of(this.level),
      ...this.damping.snapshot(),
      ...(point && residual && { point, residual }),
      ...Object.fromEntries(sensitivities.map((matrix, area) => [`sensitivity.${area}`, matrix])),
    });
  }

  restore(snapshot: Snapshot): void {
    const { next, point, residual, doubts } = snapshot;
    const sensitivities = this.graph.map((_, area) => snapshot[`sensitivity.${area}`]);
    this.point = next;
    this.base = 'point' in snapshot ? { point, residual, sensitivities } : undefined;
    [this.test.infeasibleStreak] = doubts;
    this.holdsDuals = 'holdsDuals' in snapshot && snapshot.holdsDuals[0] === 1;
    this.level = 'level' in snapshot ? snapshot.level[0] : 1;
    this.damping.restore(snapshot);
  }

  /** The areas derive their penalties from the price, so repeating this step changes them. */
  private *start(): Conversation<Fields[]> {
    const { graph, scale, level } = this;
    this.sentLevel = level;
    return yield {
      step: 'start',
      send: () => ({ scale: Float64Array.of(level * scale.price, scale.capacity) }),
      expect: (area) => ({ counts: graph[area].length, values: 'any', duals: 'any' }),
    };
  }

  /** New penalties outdate the sensitivities, so the areas solve at the accepted point again. */
  private adaptPenalty(): void {
    const { coordination, base, damping, level } = this;
    if (this.fixedPenalty || base === undefined) return;
    const { price, power } = this.scale;
    const state = { level, worth: level * price * power, stalled: damping.hasStalled };
    const change = reviewPenalty(coordination, base, state);
    if (change === undefined) return;
    this.level *= change.factor;
    this.point = change.point;
    this.base = undefined;
    this.damping = new Damping(change.factor > 1 ? damping.value : 1);
  }

  /** Chooses the next point, and says whether this round's was accepted. */
  private advance(answers: Fields[], objective: number): boolean {
    const { coordination, damping, point } = this;
    const residual = coordination.residual(point, fieldOf(answers, 'values'));
    const here = { point, residual, sensitivities: fieldOf(answers, 'sensitivity') };
    const failed = answers.some((answer) => answer.failed[0] !== 0);
    if (failed) damping.raise();
    const accepted = !failed && this.review(residual);
    const base = (this.base = accepted ? here : (this.base ?? here));
    // The proof also needs settled targets, and they cannot settle while the duals run away.
    const surcharge = disagreementCost(base) / HOLDING_MARGIN;
    if (accepted) this.holdsDuals = exceedsAnyCost({ surcharge, objective }, this.scale);
    for (; damping.value < HOPELESS_DAMPING; damping.raise()) {
      const step = coordination.step(
        base.residual,
        base.sensitivities,
        damping.value,
        this.holdsDuals,
      );
      if (step === undefined) continue;
      this.point = base.point.map((x, k) => x + step[k]);
      return accepted;
    }
    const cause = failed ? 'a local solve fails' : 'the coordination problem has no solution';
    throw new RunFailure('numerical_failure', `${cause}, however short the step`);
  }

  private review(residual: Float64Array): boolean {
    const { base, damping, point } = this;
    if (base === undefined) return true;
    const error = residual.map((x, k) => x - damping.value * (point[k] - base.point[k]));
    const size = (x: Float64Array): number => (this.holdsDuals ? partNorms(x)[0] : norm(x));
    return damping.review(size(base.residual), size(residual), size(error));
  }
}
