/**
 * A primal-dual interior-point method after Wächter and Biegler (2006). It sees only totals and
 * shared unknowns, and asks the blocks for the rest, so the same code solves a problem whole or
 * spread over areas. docs/internals/mathematics.md has the equations.
 */
import type { SchurSystem } from './schur-system.js';
import { lineSearch, type Merit } from './line-search.js';
import { type Accuracy, newtonStep } from './newton-step.js';
import { ask, type Asking, coarsen, LARGEST_GRADIENT, type Measure } from './steps.js';

const FIRST_BARRIER = 10;
/** A barrier problem counts as solved when its error is this many times its parameter. */
const BARRIER_TOLERANCE = 10;
/** The barrier does not run further ahead of feasibility than this. */
const BARRIER_PER_VIOLATION = 1e-3;
/** Within this many tolerances, an iterate is accepted if a few more bring no better one. */
const ACCEPTABLE = 1e2;
const ACCEPTABLE_ITERATIONS = 5;
/**
 * The method is jammed after this many idle steps in a row, which are shorter than `SHORT_STEP`
 * or leave an infeasibility as it was, or when the mean multiplier passes `RUNAWAY_MULTIPLIER`.
 */
const IDLE_STEPS = 10;
const SHORT_STEP = 0.02;
const RUNAWAY_MULTIPLIER = 1e9;
/**
 * Restoration makes the rows elastic at this price, and tries these weights on the objective in
 * turn. Under the last, a unit of violation costs 10⁵ times the steepest cost.
 */
const PENALTY = 1e3;
const ELASTIC_WEIGHTS = [1e-1, 1e-4];
/** An elastic optimum that violates a row by more than this is infeasible. */
const INFEASIBLE = 1e-6;
const MAX_RESTARTS = 4;

export type SolverVerdict =
  { status: 'solved' | 'infeasible' } | { status: 'numerical_failure'; reason: string };

export interface SolverProgress {
  objective: number;
  primalError: number;
  /** Scaled, as the tolerance sees it. */
  dualError: number;
  /** 2-norm of the shared rows' residuals. */
  sharedImbalance: number;
  barrier: number;
  stepLength: number;
  shift: number;
  restoring: boolean;
  verdict?: SolverVerdict;
}

/** The iterate's figures over the whole problem. */
type Totals = Omit<Measure, 'residuals'> & { sharedImbalance: number };

export class InteriorPoint {
  private state = {
    barrier: FIRST_BARRIER,
    gradientScale: 1,
    /** 0 while the rows are hard; then the position in `ELASTIC_WEIGHTS`, from 1. */
    elasticity: 0,
    restarts: 0,
    rows: 0,
    bounds: 0,
    violationScale: 1,
    /** The shorter of the last primal and dual step lengths; 0 where the Hessian needed a shift. */
    lastLength: 0,
    lastShift: 0,
    idleSteps: 0,
    acceptableSteps: 0,
  };
  private totals: Totals = {
    objective: 0,
    elasticSum: 0,
    elasticMax: 0,
    logDistances: 0,
    violation: 0,
    violationMax: 0,
    stationarityMax: 0,
    productSum: 0,
    productMax: 0,
    productMin: 0,
    rowMultiplierSum: 0,
    boundMultiplierSum: 0,
    sharedImbalance: 0,
  };
  private filter: Merit[] = [];

  constructor(
    private readonly system: SchurSystem,
    public tolerance: number,
  ) {}

  /** Starts cold. `gradientScale` replaces the objective's steepest slope at the start. */
  *start(gradientScale = 0): Asking<void> {
    Object.assign(this.state, { elasticity: 0, restarts: 0, gradientScale });
    yield* this.center(true);
  }

  /** Starts from the blocks' last iterate, which `measure` describes under the changed problem. */
  resume(measure: Measure, barrier: number): void {
    this.state.restarts = 0;
    this.beginAt(measure, Math.max(barrier * this.objectiveWeight, this.leastBarrier));
  }

  *iterate(): Asking<SolverProgress> {
    const { system, state } = this;
    this.lowerBarrier();
    const accuracy = this.stepAccuracy();
    const step = yield* newtonStep(system, state.barrier, state.lastShift, accuracy);
    if (step === undefined) return yield* this.restore('the Newton system is singular');
    if (step.shift > 0) state.lastShift = step.shift;

    const accepted = yield* lineSearch(
      {
        system,
        accuracy,
        here: this.merit(this.totals),
        meritOf: (measure) => this.merit(this.total(measure)),
        filter: this.filter,
        violationScale: state.violationScale,
        negligibleViolation: this.tolerance,
      },
      step,
    );
    if (accepted === undefined) return yield* this.restore('the line search found no better point');
    const violationBefore = this.totals.violation;
    this.totals = this.total(accepted.measure);
    state.lastLength = step.shift > 0 ? 0 : Math.min(accepted.length, step.dualLength);

    const progress = this.progress(accepted.length, step.shift);
    if (this.isAcceptable()) state.acceptableSteps++;
    const converged =
      this.error(0) <= this.tolerance || state.acceptableSteps >= ACCEPTABLE_ITERATIONS;
    if (converged || this.staysInfeasible()) return yield* this.conclude(progress);
    const jammed = state.elasticity === 0 && this.isJammed(accepted.length, violationBefore);
    return jammed ? yield* this.restore('the steps make no progress') : progress;
  }

  snapshot(): Record<string, Float64Array> {
    const numbers = Object.entries({ ...this.state, ...this.totals });
    return {
      ...Object.fromEntries(numbers.map(([name, value]) => [name, Float64Array.of(value)])),
      filter: Float64Array.from(this.filter.flatMap(({ violation, value }) => [violation, value])),
    };
  }

  load(snapshot: Record<string, Float64Array>): void {
    for (const numbers of [this.state, this.totals] as Record<string, number>[]) {
      for (const name of Object.keys(numbers)) numbers[name] = snapshot[name][0];
    }
    const { filter } = snapshot;
    this.filter = Array.from({ length: filter.length / 2 }, (_, k) => ({
      violation: filter[2 * k],
      value: filter[2 * k + 1],
    }));
  }

  /** Sets up an interior point: `afresh` from the problem's guesses, or else where the blocks are. */
  private *center(afresh: boolean): Asking<void> {
    const { system, state } = this;
    let step: Float64Array = new Float64Array(system.layout.size);
    if (afresh) {
      const { schur, rhs } = yield* ask('guess', {});
      system.factor(schur);
      step = system.solve(rhs);
    }
    const { values } = yield* ask('place', { guessed: Number(afresh), step });
    const { gradientMax, rows, residuals } = yield* ask('adopt', { values });
    state.gradientScale ||= gradientMax || LARGEST_GRADIENT;
    const { bounds, ...measure } = yield* ask('center', {
      objectiveScale: this.objectiveScale,
      barrier: FIRST_BARRIER,
      penalty: state.elasticity > 0 ? PENALTY : 0,
      totals: residuals,
    });
    Object.assign(state, { rows, bounds });
    this.beginAt(measure, FIRST_BARRIER);
  }

  private beginAt(measure: Measure, barrier: number): void {
    this.totals = this.total(measure);
    this.filter = [];
    const violationScale = Math.max(1, this.totals.violation);
    const counters = { lastLength: 0, lastShift: 0, idleSteps: 0, acceptableSteps: 0 };
    Object.assign(this.state, { barrier, violationScale, ...counters });
  }

  /** No step could be taken: settle for an acceptable iterate, or go on with elastic rows. */
  private *restore(reason: string): Asking<SolverProgress> {
    const { state } = this;
    const acceptable = this.isAcceptable();
    if (acceptable || state.restarts++ === MAX_RESTARTS) {
      yield* ask('trial', { primalLength: 0, dualLength: 0, corrected: 0 });
      if (acceptable) return yield* this.conclude(this.progress(0, 0));
      return { ...this.progress(0, 0), verdict: { status: 'numerical_failure', reason } };
    }
    state.elasticity ||= 1;
    yield* this.center(false);
    return this.progress(0, 0);
  }

  /** At an optimum. If it leans on elastic variables, weigh the objective down, or give up. */
  private *conclude(progress: SolverProgress): Asking<SolverProgress> {
    const { state } = this;
    if (this.totals.elasticMax <= INFEASIBLE) return { ...progress, verdict: { status: 'solved' } };
    if (state.elasticity === ELASTIC_WEIGHTS.length) {
      return { ...progress, verdict: { status: 'infeasible' } };
    }
    state.elasticity++;
    // Afresh, because this point may be only a local minimum of the infeasibility.
    yield* this.center(true);
    return this.progress(0, 0);
  }

  private isJammed(stepLength: number, violationBefore: number): boolean {
    const { state } = this;
    const { violation, violationMax } = this.totals;
    const unmoved = Math.abs(violation - violationBefore) < 1e-3 * violation;
    const idle = stepLength < SHORT_STEP || (unmoved && violationMax > this.tolerance);
    state.idleSteps = idle ? state.idleSteps + 1 : 0;
    return state.idleSteps >= IDLE_STEPS || LARGEST_GRADIENT * this.dualScale > RUNAWAY_MULTIPLIER;
  }

  /**
   * Near the central path the duality gap is the sum of the products. Once the penalty paid is far
   * above it, no feasible point is near, and converging further would show nothing new.
   */
  private staysInfeasible(): boolean {
    const { barrier } = this.state;
    const { elasticSum, elasticMax, productSum } = this.totals;
    const centred = this.error(barrier) <= BARRIER_TOLERANCE * barrier;
    return centred && elasticMax > INFEASIBLE && PENALTY * elasticSum > 1e2 * productSum;
  }

  /**
   * Aims at a share of the mean product, a smaller one after a longer step. The parameter never
   * rises, and falls at the latest when its barrier problem is solved.
   */
  private lowerBarrier(): void {
    const { state, leastBarrier } = this;
    const mean = this.totals.productSum / (state.bounds || 1);
    const share = Math.max((1 - state.lastLength) ** 2, Math.min(0.1, Math.sqrt(mean)));
    const aim = Math.max(share * mean, BARRIER_PER_VIOLATION * this.totals.violationMax);
    let mu = state.lastLength > 0 && aim < 0.9 * state.barrier ? aim : state.barrier;
    while (mu > leastBarrier && this.error(mu) <= BARRIER_TOLERANCE * mu) {
      mu = Math.min(0.2 * mu, mu ** 1.5);
    }
    mu = Math.max(mu, leastBarrier);
    if (mu !== state.barrier) this.filter = [];
    state.barrier = mu;
  }

  private get leastBarrier(): number {
    return (this.tolerance * this.productUnit) / (BARRIER_TOLERANCE + 1);
  }

  /**
   * The products add up to the error in the objective. Where that is small beside its steepest
   * slope, as with one dear unit among free ones, they must end up to a hundred times smaller.
   */
  private get productUnit(): number {
    const perBound =
      Math.abs(this.objectiveScale * this.totals.objective) / (this.state.bounds || 1);
    return Math.min(1, Math.max(1e-2, 100 * perBound));
  }

  private get objectiveWeight(): number {
    return ELASTIC_WEIGHTS[this.state.elasticity - 1] ?? 1;
  }

  private get objectiveScale(): number {
    return (this.objectiveWeight * LARGEST_GRADIENT) / this.state.gradientScale;
  }

  /** Large multipliers make small residuals unreachable, so those are judged relative to them. */
  private get dualScale(): number {
    const { rows, bounds } = this.state;
    const { rowMultiplierSum, boundMultiplierSum } = this.totals;
    return Math.max(1, (rowMultiplierSum + boundMultiplierSum) / (100 * (rows + bounds || 1)));
  }

  /** The optimality error of the barrier problem with parameter `mu`. */
  private error(mu: number, dualUnit = 1): number {
    const { bounds } = this.state;
    const { violationMax, stationarityMax, productMax, productMin, boundMultiplierSum } =
      this.totals;
    const offCentre = bounds === 0 ? 0 : Math.max(productMax - mu, mu - productMin);
    const productScale = Math.max(1, boundMultiplierSum / (100 * (bounds || 1)));
    const unit = mu === 0 ? this.productUnit : 1;
    return Math.max(
      violationMax,
      stationarityMax / this.dualScale / dualUnit,
      offCentre / productScale / unit,
    );
  }

  /** Here stationarity is judged against the steepest cost, which the scaling sets. */
  private isAcceptable(): boolean {
    return this.error(0, LARGEST_GRADIENT * this.objectiveWeight) <= ACCEPTABLE * this.tolerance;
  }

  /** An inexact Newton step is as good as an exact one while it removes most of the error. */
  private stepAccuracy(): Accuracy {
    const { violationMax, stationarityMax } = this.totals;
    const floor = Math.max(0.1 * this.tolerance, 1e-2 * this.state.barrier);
    return {
      primal: Math.max(1e-3 * violationMax, 1e-2 * floor),
      dual: Math.max(1e-3 * stationarityMax, floor * this.dualScale),
    };
  }

  private total({ residuals, ...interior }: Measure): Totals {
    const { variableMax, rowMax, rowSum, rowNorm } = this.system.norms(residuals);
    return {
      ...interior,
      violation: interior.violation + rowSum,
      violationMax: Math.max(interior.violationMax, coarsen(rowMax)),
      stationarityMax: Math.max(interior.stationarityMax, variableMax),
      sharedImbalance: rowNorm,
    };
  }

  private merit({ violation, objective, elasticSum, logDistances }: Totals): Merit {
    const value =
      this.objectiveScale * objective + PENALTY * elasticSum - this.state.barrier * logDistances;
    return { violation, value };
  }

  private progress(stepLength: number, shift: number): SolverProgress {
    const { objective, violationMax, elasticMax, stationarityMax, sharedImbalance } = this.totals;
    return {
      objective,
      primalError: Math.max(violationMax, elasticMax),
      dualError: stationarityMax / this.dualScale,
      sharedImbalance,
      barrier: this.state.barrier,
      stepLength,
      shift,
      restoring: this.state.elasticity > 0,
    };
  }
}
