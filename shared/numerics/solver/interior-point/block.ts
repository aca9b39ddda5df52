import { loadCosts } from '../derivative-patterns.js';
import { FIXED } from '../flags.js';
import type { Optimum, RowViolation } from '../local-solver.js';
import type { Problem } from '../problem.js';
import { CondensedSystem } from './condensed-system.js';
import { type BlockMemory, prepareElastic, type Workspace } from './memory.js';
import {
  coarsen,
  LARGEST_GRADIENT,
  type Measure,
  NOTHING_SHARED,
  type Reply,
  type Request,
  type SharedUnknowns,
  type StepHandlers,
} from './steps.js';
import { analyse, type Structure } from './structure.js';

/** Violations below this share of the worst are not reported. */
const NOTABLE_VIOLATION = 1e-3;
const MAX_VIOLATIONS = 20;

/** One block of a problem, with its part of the iterate. It answers the method's steps. */
export class Block implements StepHandlers {
  private readonly structure: Structure;
  private readonly system: CondensedSystem;
  private readonly memory: BlockMemory;
  private space: Workspace;
  private objectiveScale = 1;
  private penalty = 0;
  private mu = 0;
  /** The pending solve: which direction it is for, and whether it refines that or sets it. */
  private solvingFor = 0;
  private refining = false;

  constructor(problem: Problem, shared: SharedUnknowns = NOTHING_SHARED) {
    this.structure = analyse(problem, shared);
    this.system = new CondensedSystem(this.structure);
    this.memory = this.system.memory;
    this.space = this.memory.hard;
  }

  guess(): Reply<'guess'> {
    const { primal } = this.space.current;
    primal.set(this.structure.problem.start);
    const rhs = this.system.forwardGuess(primal);
    return { schur: this.system.schur(), rhs };
  }

  place({ guessed, step }: Request<'place'>): Reply<'place'> {
    const { shared, variables } = this.structure;
    const { kernel, shape } = this.memory;
    const { current, latest, directions } = this.space;
    const move = directions[0].unknowns.fill(0);
    if (guessed) this.system.finishSolve(step, move);
    kernel.placeVariables(
      shape.address,
      current.primal.byteOffset,
      move.byteOffset,
      latest.primal.byteOffset,
    );
    const values = Float64Array.from(shared.unknowns, (k, at) =>
      k < variables && shared.owned[at] ? latest.primal[k] : 0,
    );
    return { values };
  }

  adopt({ values }: Request<'adopt'>): Reply<'adopt'> {
    const { shared, variables, rows, borrowedRows } = this.structure;
    const { kernel, functions, shape, system } = this.memory;
    const { primal, gradient, residual, jacobian, address } = this.space.latest;
    shared.unknowns.forEach((k, at) => {
      if (k < variables) primal[k] = values[at];
    });
    this.loadProblem();
    kernel.evaluateResiduals(functions.address, shape.address, address);
    kernel.applyDefinitions(shape.address, address);
    kernel.evaluateResiduals(functions.address, shape.address, address);
    kernel.scaleRows(shape.address, jacobian.byteOffset, LARGEST_GRADIENT, system.work.byteOffset);
    kernel.evaluateObjective(functions.address, primal.byteOffset, gradient.byteOffset);
    return {
      gradientMax: coarsen(kernel.steepestSlope(shape.address, gradient.byteOffset)),
      rows: rows - borrowedRows,
      residuals: Float64Array.from(shared.unknowns, (k) =>
        k < variables ? 0 : residual[k - variables],
      ),
    };
  }

  center(request: Request<'center'>): Reply<'center'> {
    const { shared, variables } = this.structure;
    const { primal, residual } = this.space.latest;
    shared.unknowns.forEach((k, at) => {
      if (k >= variables) residual[k - variables] = request.totals[at];
    });
    this.setWeights(request.objectiveScale, request.penalty);
    const { barrier, latest } = this.space;
    latest.primal.set(primal.subarray(0, variables));
    const { kernel, shape, firstElastic } = this.memory;
    // Bound multipliers start as large as the steepest cost: smaller ones cut the first steps short.
    kernel.centerPoint(
      shape.address,
      barrier.address,
      latest.address,
      residual.byteOffset,
      firstElastic,
      request.barrier,
      request.penalty,
      LARGEST_GRADIENT,
    );
    return { ...this.measureLatest(), bounds: latest.z.length };
  }

  factor({ advance, barrier: mu, primalShift, dualShift }: Request<'factor'>): Reply<'factor'> {
    const { space } = this;
    if (advance) [space.current, space.latest] = [space.latest, space.current];
    const { kernel, functions, shape, system } = this.memory;
    const { barrier, current, newton } = space;
    this.mu = mu;
    kernel.formNewtonMatrix(
      functions.address,
      shape.address,
      barrier.address,
      current.address,
      newton.address,
      system.address,
      this.objectiveScale,
      mu,
      primalShift,
      dualShift,
    );
    const pivots = this.system.factor(current.jacobian);
    const rhs = this.beginSolve(0, current.residual);
    return { ...pivots, schur: this.system.schur(), rhs };
  }

  direction({ step }: Request<'direction'>): Reply<'direction'> {
    const { kernel, shape, stepFigures } = this.memory;
    const { barrier, current, newton, directions } = this.space;
    const { rhs, error, correction } = newton;
    const { variables } = this.structure;
    const { unknowns, address } = directions[this.solvingFor];
    if (this.refining) {
      this.system.backward(step, error, correction);
      kernel.combine(1, unknowns.byteOffset, correction.byteOffset, unknowns.byteOffset);
    } else {
      this.system.backward(step, rhs, unknowns);
    }
    this.system.measureError(rhs, unknowns, error);
    kernel.completeDirection(
      shape.address,
      barrier.address,
      current.address,
      newton.address,
      this.mu,
      address,
      stepFigures.address,
    );
    return { ...stepFigures.read(), errors: this.sharedOf(error, error.subarray(variables)) };
  }

  refine(): Reply<'refine'> {
    this.refining = true;
    return { rhs: this.system.forward(this.space.newton.error) };
  }

  correct({ length }: Request<'correct'>): Reply<'correct'> {
    const { kernel, correctedResidual } = this.memory;
    const { current, latest } = this.space;
    const before = this.solvingFor === 0 ? current.residual : correctedResidual;
    kernel.combine(
      length,
      before.byteOffset,
      latest.residual.byteOffset,
      correctedResidual.byteOffset,
    );
    return { rhs: this.beginSolve(1, correctedResidual) };
  }

  trial({ primalLength, dualLength, corrected }: Request<'trial'>): Reply<'trial'> {
    const { kernel, shape } = this.memory;
    const { barrier, current, latest, directions } = this.space;
    const step = directions[corrected ? 1 : 0];
    kernel.takeStep(
      barrier.address,
      current.address,
      step.address,
      primalLength,
      dualLength,
      this.mu,
      latest.address,
    );
    const measure = this.measureLatest();
    if (primalLength > 0.5)
      kernel.stiffenLaggingRows(shape.address, current.address, latest.address);
    return measure;
  }

  /** Measures the iterate under the problem's present costs and right-hand sides. */
  measure(): Measure {
    this.loadProblem();
    return this.measureLatest();
  }

  /** The iterate, with multipliers in the objective's own units. */
  iterate(): Pick<Optimum, 'x' | 'rowDuals' | 'boundDuals'> {
    const { variables, flags } = this.structure;
    const { boundOf, boundSign } = this.space.barrier;
    const { primal, y, z, lagrangian } = this.space.latest;
    const unit = 1 / this.objectiveScale;
    const boundDuals = new Float64Array(variables);
    for (let j = 0; j < variables; j++) if (flags[j] & FIXED) boundDuals[j] = unit * lagrangian[j];
    for (let b = 0; b < z.length && boundOf[b] < variables; b++) {
      boundDuals[boundOf[b]] += unit * boundSign[b] * z[b];
    }
    const rowDuals = new Float64Array(y.length);
    for (let i = 0; i < y.length; i++) rowDuals[i] -= unit * y[i];
    return { x: primal.slice(0, variables), rowDuals, boundDuals };
  }

  /** The rows that lean on their elastic variables the most, worst first. */
  violations(): RowViolation[] {
    const { slackRow } = this.space.barrier;
    const { primal } = this.space.latest;
    const all: RowViolation[] = [];
    for (let k = this.memory.firstElastic; k < primal.length; k += 2) {
      const row = slackRow[k - this.structure.variables];
      all.push({ row, violation: Math.abs(primal[k] - primal[k + 1]) });
    }
    all.sort((a, b) => b.violation - a.violation);
    const least = Math.max(NOTABLE_VIOLATION * (all[0]?.violation ?? 0), 1e-6);
    return all.slice(0, MAX_VIOLATIONS).filter(({ violation }) => violation >= least);
  }

  /**
   * Minus the change of the variables per unit of linear cost on `variable`, by the last factors.
   * The array holds until the next call.
   */
  response(variable: number): Float64Array {
    const { error: load, correction: move } = this.space.newton;
    load.fill(0)[variable] = this.objectiveScale;
    this.system.backward(this.system.forward(load), load, move);
    return move;
  }

  snapshot(): Record<string, Float64Array> {
    const { primal, y, z } = this.space.latest;
    const { rowWeights, floors } = this.memory.shape;
    return {
      primal: primal.slice(),
      y: y.slice(),
      z: z.slice(),
      scales: Float64Array.of(this.objectiveScale, this.penalty),
      rowWeights: rowWeights.slice(),
      floors: floors.slice(),
    };
  }

  restore({ primal, y, z, scales, rowWeights, floors }: Record<string, Float64Array>): void {
    const { kernel, shape } = this.memory;
    this.setWeights(scales[0], scales[1]);
    shape.rowWeights.set(rowWeights);
    shape.floors.set(floors);
    const { barrier, latest } = this.space;
    latest.primal.set(primal);
    latest.y.set(y);
    latest.z.set(z);
    kernel.updateDistances(barrier.address, latest.address);
    this.measure();
  }

  private loadProblem(): void {
    const { problem } = this.structure;
    loadCosts(this.memory.functions, problem);
    this.memory.shape.rowLower.set(problem.rowLower);
    this.memory.shape.rowUpper.set(problem.rowUpper);
  }

  private setWeights(objectiveScale: number, penalty: number): void {
    const { memory } = this;
    this.objectiveScale = objectiveScale;
    this.penalty = penalty;
    if (penalty === 0) this.space = memory.hard;
    else if (this.space !== memory.elastic) this.space = prepareElastic(this.structure, memory);
  }

  /** Begins the solve for a direction that removes these row residuals. */
  private beginSolve(direction: number, residual: Float64Array): Float64Array {
    const { barrier, newton } = this.space;
    this.solvingFor = direction;
    this.refining = false;
    this.memory.kernel.formNewtonRhs(barrier.address, newton.address, residual.byteOffset);
    return this.system.forward(newton.rhs);
  }

  private measureLatest(): Measure {
    const { problem } = this.structure;
    const { kernel, functions, shape, firstElastic, pointFigures } = this.memory;
    const { barrier, latest } = this.space;
    kernel.measurePoint(
      functions.address,
      shape.address,
      barrier.address,
      latest.address,
      this.objectiveScale,
      this.penalty,
      firstElastic,
      pointFigures.address,
    );
    const figures = pointFigures.read();
    figures.objective += problem.objective.constant;
    figures.violationMax = coarsen(figures.violationMax);
    return { ...figures, residuals: this.sharedOf(latest.stationarity, latest.residual) };
  }

  /** The shared unknowns' entries of two arrays in the kernel's memory. */
  private sharedOf(ofVariables: Float64Array, ofRows: Float64Array): Float64Array {
    const { kernel, sharedUnknowns, sharedValues } = this.memory;
    kernel.gatherUnknowns(
      sharedUnknowns.byteOffset,
      this.structure.variables,
      ofVariables.byteOffset,
      ofRows.byteOffset,
      sharedValues.byteOffset,
    );
    return sharedValues;
  }
}
