/** What the frame's two halves agree on. */
import type { Status } from '../../algorithm.js';
import { FIGURES_LENGTH } from './figures.js';

/** An area's row for one round: its figures, then its share of the squared mismatch as seen. */
export const ROW_LENGTH = FIGURES_LENGTH + 1;

/** What an area would end the run with. Its position here is its alarm, and the highest wins. */
export const ALARMS = [
  'converged',
  'iteration_limit',
  'diverged',
  'numerical_failure',
  'infeasible',
] as const satisfies Status[];

export const SATISFIED = 0;
export const UNSATISFIED = 1;

/** Of an alarm that another party may have sent. */
export function statusOf(alarm: number): (typeof ALARMS)[number] {
  return ALARMS.find((_, position) => position === alarm) ?? 'numerical_failure';
}
