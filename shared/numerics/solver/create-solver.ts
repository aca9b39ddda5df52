import type { LocalSolver, SolverName } from './local-solver.js';
import type { Problem } from './problem.js';

/** A solver for `problem`. Its code is loaded on demand, since the external ones are optional. */
export async function createSolver(name: SolverName, problem: Problem): Promise<LocalSolver> {
  if (name === 'highs') return (await import('./external/highs.js')).createHighsSolver(problem);
  const { BuiltinSolver } = await import('./builtin-solver.js');
  if (name === 'builtin') return new BuiltinSolver(problem);
  const { createIpoptSolver } = await import('./external/ipopt.js');
  return createIpoptSolver(problem, () => new BuiltinSolver(problem).startingPoint());
}
