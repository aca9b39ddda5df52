import type { Highs, InitOptions, Model, ModelData } from 'highs';
import { InputError, messageOf } from '../../../support/errors.js';
import { Evaluator } from '../evaluator.js';
import {
  DEFAULT_TOLERANCE,
  type LocalSolver,
  type SolveOptions,
  type SolveOutcome,
} from '../local-solver.js';
import type { Problem } from '../problem.js';
import { loadOptional } from './optional.js';
import { solveByTangents } from './tangent-cuts.js';
import { WarmStarting, type Attempt } from './warm-starting.js';

type Loader = (options: InitOptions) => Promise<Highs>;

/** A solution with its basis. */
type Vertex = Record<'colValue' | 'rowValue' | 'colStatus' | 'rowStatus', Float64Array>;

/** HiGHS refuses a smaller one. */
const MIN_TOLERANCE = 1e-10;
/** On larger quadratic programs HiGHS's active-set method can fail, and only after a long run. */
const MAX_ACTIVE_SET_COLUMNS = 1000;
const ITERATION_COUNTS = ['simplex', 'ipm', 'crossover', 'qp'].map((a) => `${a}_iteration_count`);

let runtime: Promise<Highs> | undefined;

/** HiGHS, for linear rows and a convex objective of degree two at most. */
export async function createHighsSolver(problem: Problem): Promise<LocalSolver> {
  const obstacle = findObstacle(problem);
  if (obstacle !== undefined) {
    throw new InputError(
      `solver highs takes linear and convex quadratic programs only, and this one has ${obstacle}; ` +
        'use solver builtin or ipopt',
    );
  }
  runtime ??= loadOptional('highs', 'highs', async (name) => {
    const { default: load } = (await import(name)) as { default: Loader };
    const ignore = (): void => undefined;
    return load({ print: ignore, printErr: ignore });
  });
  return new HighsSolver(await runtime, problem);
}

function findObstacle({ products, waves, objective }: Problem): string | undefined {
  if (products.first.length + waves.phasor.length > 0) {
    return 'nonlinear constraints (of the models, dc, dcmp and nfa have none)';
  }
  if (objective.powers.length > 0) return 'a cost of degree three or more';
  return objective.quadratic.some((value) => value < 0) ? 'a concave cost' : undefined;
}

class HighsSolver extends WarmStarting<Vertex> {
  private readonly evaluator: Evaluator;
  private readonly matrix: ModelData['matrix'];

  constructor(
    private readonly highs: Highs,
    private readonly problem: Problem,
  ) {
    super(['colValue', 'rowValue', 'colStatus', 'rowStatus']);
    this.evaluator = new Evaluator(problem);
    const { start: starts, columns: indices } = this.evaluator.jacobian;
    const [numCols, numRows] = [problem.lower.length, problem.rowLower.length];
    const values = new Float64Array(indices.length);
    this.evaluator.rows(problem.start, new Float64Array(numRows), values);
    this.matrix = { format: 'csr', numCols, numRows, starts, indices, values };
  }

  protected attempt(options: SolveOptions, last?: Vertex): Attempt<Vertex> {
    const tolerance = Math.max(options.tolerance ?? DEFAULT_TOLERANCE, MIN_TOLERANCE);
    const isQuadratic = this.problem.objective.quadratic.some(Boolean);
    if (!isQuadratic || this.matrix.numCols <= MAX_ACTIVE_SET_COLUMNS) {
      const direct = this.withModel(tolerance, (model) => this.runDirect(model, isQuadratic, last));
      if (!isQuadratic || direct.outcome.status === 'solved') return direct;
    }
    return this.withModel(tolerance, (model) => this.runByTangents(model, tolerance));
  }

  /** Holds the linear part. A model lives for one attempt, as the garbage collector cannot free it. */
  private withModel(tolerance: number, use: (model: Model) => Attempt<Vertex>): Attempt<Vertex> {
    const { lower, upper, rowLower, rowUpper, objective } = this.problem;
    const { matrix } = this;
    try {
      return this.highs.withModel((model) => {
        model.options.set({
          output_flag: false,
          primal_feasibility_tolerance: tolerance,
          dual_feasibility_tolerance: tolerance,
        });
        model.passModel({
          numCols: matrix.numCols,
          numRows: matrix.numRows,
          matrix,
          rowLower,
          rowUpper,
          offset: objective.constant,
          colCost: objective.linear,
          colLower: lower,
          colUpper: upper,
        });
        return use(model);
      });
    } catch (error) {
      if (!(error instanceof this.highs.errors.HighsError)) throw error;
      return { outcome: { status: 'numerical_failure', iterations: 0, reason: messageOf(error) } };
    }
  }

  private runDirect(model: Model, isQuadratic: boolean, last?: Vertex): Attempt<Vertex> {
    const { numCols, numRows } = this.matrix;
    if (isQuadratic) {
      // HiGHS minimizes ½ xᵀQx. The limit ends a run that cycles.
      const starts = new Int32Array(numCols + 1).map((_, j) => j);
      const values = this.problem.objective.quadratic.map((coefficient) => 2 * coefficient);
      const indices = starts.slice(0, -1);
      model.passHessian({ format: 'triangular', dimension: numCols, starts, indices, values });
      model.options.set({
        qp_allow_hot_start: last !== undefined,
        qp_iteration_limit: 10 * (numCols + numRows),
      });
    }
    if (last !== undefined) {
      model.setSolution({ colValue: last.colValue, rowValue: last.rowValue });
      model.setBasis({
        colStatus: Int32Array.from(last.colStatus),
        rowStatus: Int32Array.from(last.rowStatus),
      });
    }
    const outcome = this.readOutcome(model, run(model));
    if (outcome.status !== 'solved') return { outcome };
    const { colValue, rowValue } = model.getSolution();
    const basis = model.getBasis();
    const colStatus = Float64Array.from(basis.colStatus);
    const rowStatus = Float64Array.from(basis.rowStatus);
    return { outcome, state: { colValue, rowValue, colStatus, rowStatus } };
  }

  private runByTangents(model: Model, tolerance: number): Attempt<Vertex> {
    let iterations = 0;
    const converged = solveByTangents(this.highs, model, this.problem, tolerance, () => {
      iterations += run(model);
    });
    const outcome = this.readOutcome(model, iterations);
    if (converged || outcome.status !== 'solved') return { outcome };
    const reason = 'the tangents to the quadratic costs did not converge';
    return { outcome: { status: 'iteration_limit', iterations, reason } };
  }

  private readOutcome(model: Model, iterations: number): SolveOutcome {
    const codes = this.highs.constants.modelStatus;
    const code = model.getModelStatus();
    if (code === codes.infeasible) return { status: 'infeasible', iterations, violations: [] };
    if (code !== codes.optimal && code !== codes.empty) {
      const name = Object.entries(codes).find(([, value]) => value === code)?.[0];
      const status = code === codes.iterationLimit ? 'iteration_limit' : 'numerical_failure';
      return { status, iterations, reason: `HiGHS stopped with status ${name ?? code}` };
    }
    const { numCols, numRows } = this.matrix;
    const { colValue, colDual, rowDual } = model.getSolution();
    const x = colValue.subarray(0, numCols);
    return {
      status: 'solved',
      iterations,
      objective: this.evaluator.objective(x, new Float64Array(numCols)),
      x,
      rowDuals: rowDual.subarray(0, numRows),
      boundDuals: colDual.subarray(0, numCols),
    };
  }
}

/** Runs HiGHS, whose failures are left in the model's status, and counts its iterations. */
function run({ raw }: Model): number {
  raw.run();
  const counts = ITERATION_COUNTS.map((name) => Number(raw.getInfoValue(name).value ?? 0));
  return counts.reduce((sum, count) => sum + Math.max(count, 0), 0);
}
