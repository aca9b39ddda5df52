/**
 * ALADIN's penalties follow its duals. Far below them, they let the local AC problems turn
 * nonconvex and jump between minima. Far above them, they hold the targets to tiny steps.
 */
import { type Coordination, largestDual, type Linearization, partNorms } from './coordination.js';

/** A dual's size is its ratio to its penalty: about 1 at a flat start. A raise aims at this size. */
const AIM = 0.5;
/** Raise above this size once the targets have settled, or above 1 once the run has stalled. */
const LARGE = 2;
/** The targets have settled when they move by less than this share of the disagreement. */
const SETTLED = 0.3;
/** A stall may have other causes, so it raises the penalties by this factor at the most. */
const STALLED_RAISE = 4;
/** Lower below this size, once the areas agree to within `AGREED` and the targets still move. */
const SMALL = 0.1;
const AGREED = 5e-3;
/** The range of the level, which is the penalties over their first values. */
const MIN_LEVEL = 1e-4;
const MAX_LEVEL = 1e8;

export interface PenaltyChange {
  /** What multiplies every penalty. */
  factor: number;
  /** Where to solve next, in the units of the new penalties. */
  point: Float64Array;
}

/** `worth` is the working base times the price that the present penalties come from, in $/h. */
export function reviewPenalty(
  coordination: Coordination,
  { point, residual, sensitivities }: Linearization,
  { level, worth, stalled }: { level: number; worth: number; stalled: boolean },
): PenaltyChange | undefined {
  const unit = Math.sqrt(worth);
  const [drift, disagreement] = partNorms(residual);
  const size = largestDual(point) / unit;
  if (level < MAX_LEVEL) {
    if (size > LARGE && drift < SETTLED * disagreement) return rescale(point, size / AIM);
    if (size > 1 && stalled) return rescale(point, Math.min(size / AIM, STALLED_RAISE));
  }
  // After a raise, duals that no area responds to are those that keep a limit, and must stay.
  if (level > 1 || disagreement > Math.min(drift, AGREED * unit)) return undefined;
  const reduced = coordination.withoutIdleDuals(point, sensitivities);
  if (reduced === undefined) return undefined;
  const factor = Math.max(largestDual(reduced) / unit, MIN_LEVEL / level);
  return factor < SMALL ? rescale(reduced, factor) : undefined;
}

function rescale(point: Float64Array, factor: number): PenaltyChange {
  const root = Math.sqrt(factor);
  return { factor, point: point.map((x, k) => (k % 2 === 0 ? x * root : x / root)) };
}
