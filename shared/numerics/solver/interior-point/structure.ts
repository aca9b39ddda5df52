import { type DerivativePatterns, derivativePatterns } from '../derivative-patterns.js';
import { BORROWED, SHARED } from '../flags.js';
import { flagUnknowns } from '../patterns/index.js';
import type { Problem } from '../problem.js';
import type { SharedUnknowns } from './steps.js';

/** What never changes about a block. Its unknowns are its variables, then its rows. */
export interface Structure {
  problem: Problem;
  derivatives: DerivativePatterns;
  shared: SharedUnknowns;
  variables: number;
  rows: number;
  flags: Uint8Array;
  /** Rows that another block owns. */
  borrowedRows: number;
}

export function analyse(problem: Problem, shared: SharedUnknowns): Structure {
  const variables = problem.lower.length;
  const rows = problem.rowLower.length;
  const flags = flagUnknowns(problem);
  shared.unknowns.forEach((k, at) => (flags[k] |= shared.owned[at] ? SHARED : SHARED | BORROWED));
  const borrowedRows = shared.unknowns.filter(
    (k, at) => k >= variables && !shared.owned[at],
  ).length;
  const derivatives = derivativePatterns(problem);
  return { problem, derivatives, shared, variables, rows, flags, borrowedRows };
}
