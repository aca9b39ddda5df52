import { noSolution } from '../grid/network/solution.js';
import { createSolver } from '../numerics/solver/create-solver.js';
import type { SolveOutcome } from '../numerics/solver/local-solver.js';
import {
  type AgentContext,
  type AgentHalf,
  type Algorithm,
  type CoordinatorHalf,
  RunFailure,
} from './algorithm.js';
import { ipm, refuseParameters } from './ipm/index.js';

/** The whole case at once: `ipm` on one area, or a single call of an external solver. */
export const central: Algorithm = {
  name: 'central',
  wholeNetwork: true,
  defaults: ipm.defaults,
  checkSettings: refuseParameters,
  createAgent: (context) =>
    context.settings.solver === 'builtin' ? ipm.createAgent(context) : externalAgent(context),
  createCoordinator: (context) =>
    context.settings.solver === 'builtin' ? ipm.createCoordinator(context) : externalCoordinator,
};

async function externalAgent({ model, settings }: AgentContext): Promise<AgentHalf> {
  const { problem, solution, faults } = model.disjoint();
  const solver = await createSolver(settings.solver, problem);
  let outcome: SolveOutcome | undefined;
  const solve = (): SolveOutcome => (outcome ??= solver.solve({ tolerance: settings.tolerance }));
  return {
    steps: {
      solve: {
        expect: () => ({}),
        run() {
          const result = solve();
          if (result.status !== 'solved') {
            const reason = 'reason' in result ? result.reason : 'no point meets all constraints';
            throw new RunFailure(result.status, `${settings.solver}: ${reason}`);
          }
          return {
            objective: Float64Array.of(result.objective),
            iterations: Float64Array.of(result.iterations),
          };
        },
      },
    },
    solution: () => (outcome?.status === 'solved' ? solution(outcome) : noSolution()),
    sharedValues: () => [],
    faults: () => (outcome?.status === 'infeasible' ? faults(outcome.violations) : []),
    snapshot: () => ({}),
    // The only iteration is the whole solve, so to restore is to solve again.
    restore: () => void solve(),
  };
}

const externalCoordinator: CoordinatorHalf = {
  *setUp() {},
  *iterate(): ReturnType<CoordinatorHalf['iterate']> {
    const [{ objective, iterations }] = yield {
      step: 'solve',
      send: () => ({}),
      expect: () => ({ objective: 1, iterations: 1 }),
    };
    return {
      mismatch: 0,
      dualResidual: 0,
      objective: objective[0],
      details: { solver_iterations: iterations[0] },
      outcome: { status: 'converged' },
    };
  },
  snapshot: () => ({}),
  restore: () => undefined,
};
