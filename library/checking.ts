/** Checking a solution against the constraints. */
import * as checking from '../shared/grid/check/check.js';
import * as comparing from '../shared/grid/check/compare.js';
import * as solved from '../shared/grid/check/solved-case.js';
import type { Network } from '../shared/grid/network/network.js';
import type { ModelName, Solution } from '../shared/grid/network/solution.js';
import { expectKind, validated } from './arguments.js';

/**
 * Gives the residual of every constraint of a model at a solution.
 * @example const { maxViolation } = checkSolution(network, solution, 'ac');
 */
export function checkSolution(
  network: Network,
  solution: Solution,
  model?: ModelName,
): checking.CheckReport {
  return checking.checkSolution(validated(network), solution, model);
}

/**
 * Lists the residuals of a report that exceed a tolerance in p.u., worst first.
 * @example const [worst] = violations(checkSolution(network, solution), 1e-6);
 */
export const violations = checking.violations;

/**
 * Gives the errors of one solution against another, by quantity.
 * @example const { quantities } = compareSolutions(network, solution, solutionInCase(network));
 */
export function compareSolutions(
  network: Network,
  solution: Solution,
  other: Solution,
): comparing.SolutionErrors {
  return comparing.compareSolutions(expectKind('network', network), solution, other);
}

/**
 * Gives the operating point that a solved case holds.
 * @example const stored = solutionInCase(await readCase('solved.m'));
 */
export function solutionInCase(network: Network, model?: ModelName): Solution {
  return solved.solutionInCase(expectKind('network', network), model);
}
