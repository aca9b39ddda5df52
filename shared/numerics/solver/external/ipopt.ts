import { Evaluator } from '../evaluator.js';
import {
  DEFAULT_TOLERANCE,
  type LocalSolver,
  type RowViolation,
  type SolveOptions,
} from '../local-solver.js';
import type { Problem } from '../problem.js';
import {
  loadIpopt,
  type IpoptOptions,
  type IpoptPoint,
  type IpoptSolve,
  type NonlinearProgram,
} from './ipopt-library.js';
import { copyArrays, WarmStarting, type Attempt } from './warm-starting.js';

/** Of Ipopt's `ApplicationReturnStatus`. */
const CODE = { solved: 0, acceptable: 1, infeasible: 2, iterationLimit: -1 };
const FAILURES: Record<number, string | undefined> = {
  3: 'its steps became too small',
  4: 'its iterates diverged',
  [-2]: 'its restoration phase failed',
  [-3]: 'it could not compute a step',
  [-10]: 'there are more equations than free variables',
  [-11]: 'the problem is empty or has crossed bounds',
  [-13]: 'a value was not finite',
  [-102]: 'it ran out of memory',
};

/** Without the empty file name, Ipopt reads `ipopt.opt` in the working folder, which can make it print. */
const QUIET: IpoptOptions = { print_level: 0n, sb: 'yes', option_file_name: '' };
const WARM_BARRIER = 1e-4;

/**
 * Ipopt with exact second derivatives, from the point that `start` gives. Its linear solver,
 * MUMPS, has global state: only one thread of a process may solve at a time.
 */
export async function createIpoptSolver(
  problem: Problem,
  start: () => Float64Array,
): Promise<LocalSolver> {
  return new IpoptSolver(await loadIpopt(), problem, start);
}

class IpoptSolver extends WarmStarting<IpoptPoint> {
  private readonly program: NonlinearProgram;

  constructor(
    private readonly ipopt: IpoptSolve,
    problem: Problem,
    private readonly start: () => Float64Array,
  ) {
    super(['x', 'multipliers', 'atLower', 'atUpper']);
    this.program = asProgram(problem);
  }

  protected attempt(options: SolveOptions, last?: IpoptPoint): Attempt<IpoptPoint> {
    const { program } = this;
    const point = last ? copyArrays(last) : this.coldPoint();
    const { code, iterations } = this.ipopt(program, point, {
      ...QUIET,
      tol: options.tolerance ?? DEFAULT_TOLERANCE,
      ...(last && warmOptions(options.warmBarrier ?? WARM_BARRIER)),
    });
    const { x, multipliers, atLower, atUpper } = point;
    program.moveTo(x);
    if (code === CODE.solved || code === CODE.acceptable) {
      const objective = program.objective().value;
      const rowDuals = multipliers.map((multiplier) => -multiplier);
      const boundDuals = atLower.map((dual, j) => dual - atUpper[j]);
      priceFixedVariables(program, rowDuals, boundDuals);
      return {
        outcome: { status: 'solved', iterations, objective, x, rowDuals, boundDuals },
        state: point,
      };
    }
    if (code === CODE.infeasible) {
      return { outcome: { status: 'infeasible', iterations, violations: violations(program) } };
    }
    if (code === CODE.iterationLimit) {
      const reason = `Ipopt found no optimum in ${iterations} iterations`;
      return { outcome: { status: 'iteration_limit', iterations, reason } };
    }
    const reason = `Ipopt stopped: ${FAILURES[code] ?? `status ${code}`}`;
    return { outcome: { status: 'numerical_failure', iterations, reason } };
  }

  private coldPoint(): IpoptPoint {
    const { lower, rowLower } = this.program;
    return {
      x: this.start().slice(0, lower.length),
      multipliers: new Float64Array(rowLower.length),
      atLower: new Float64Array(lower.length),
      atUpper: new Float64Array(lower.length),
    };
  }
}

/** Ipopt removes a fixed variable and gives it no multiplier. That is what stationarity leaves. */
function priceFixedVariables(
  program: NonlinearProgram,
  rowDuals: Float64Array,
  boundDuals: Float64Array,
): void {
  const { rows, columns } = program.jacobian;
  const left = program.objective().gradient.slice();
  program.rows().jacobian.forEach((entry, k) => (left[columns[k]] -= entry * rowDuals[rows[k]]));
  left.forEach((dual, j) => {
    if (program.lower[j] === program.upper[j]) boundDuals[j] = dual;
  });
}

/** By default Ipopt would push the point far from its bounds, and lose the warm start. */
function warmOptions(barrier: number): IpoptOptions {
  return {
    warm_start_init_point: 'yes',
    mu_init: barrier,
    warm_start_bound_push: barrier,
    warm_start_slack_bound_push: barrier,
    warm_start_mult_bound_push: barrier,
  };
}

/** Evaluates each part at most once at a point. */
function asProgram(problem: Problem): NonlinearProgram {
  const evaluator = new Evaluator(problem);
  const { lower, upper, rowLower, rowUpper } = problem;
  const { start, columns } = evaluator.jacobian;
  const entryRows = new Int32Array(columns.length);
  for (let i = 0; i < rowLower.length; i++) entryRows.fill(i, start[i], start[i + 1]);

  const x = new Float64Array(lower.length);
  const objective = { value: 0, gradient: new Float64Array(lower.length) };
  const values = new Float64Array(rowLower.length);
  const jacobian = new Float64Array(columns.length);
  const known = { objective: false, rows: false };
  return {
    lower,
    upper,
    rowLower,
    rowUpper,
    jacobian: { rows: entryRows, columns },
    hessian: evaluator.hessian,
    moveTo(point) {
      x.set(point);
      known.objective = known.rows = false;
    },
    objective() {
      if (!known.objective) objective.value = evaluator.objective(x, objective.gradient);
      known.objective = true;
      return objective;
    },
    rows() {
      if (!known.rows) evaluator.rows(x, values, jacobian);
      known.rows = true;
      return { values, jacobian };
    },
    lagrangianHessian: (weight, y, out) => evaluator.lagrangianHessian(x, weight, y, out),
  };
}

/** Smaller violations are the residue of Ipopt's tolerance. */
const NOTABLE_VIOLATION = 1e-6;

function violations(program: NonlinearProgram): RowViolation[] {
  const { rowLower, rowUpper } = program;
  return Array.from(program.rows().values, (value, row) => ({
    row,
    violation: Math.max(rowLower[row] - value, value - rowUpper[row]),
  }))
    .filter(({ violation }) => violation > NOTABLE_VIOLATION)
    .sort((a, b) => b.violation - a.violation);
}
