/**
 * The safeguard: a penalty must outweigh the negative curvature that an area shows. In a convex
 * area the marginal value y of its copies falls as they rise, so between two solves Δx·Δy ≤ 0.
 * A positive product shows a direction in which the area would jump under a weaker penalty.
 */
import type { Copies } from '../point.js';

/** The Δx·Δy that counts, over ρ·Δx² + Δy²/ρ: a curvature of about a tenth of the penalty. */
const NOTABLE_CURVATURE = 0.1;
/** Over the worth of a typical flow. Near a solution the acceleration copes with mild curvature. */
const NOTABLE_SIZE = 1e-4;
/** A variable's part in the move counts from this share of the largest. */
const NOTABLE_PART = 0.01;

/**
 * Each variable's part in a move of negative curvature, from 0 to 1; undefined if there was none.
 * `worth` is that of a typical flow at the price scale, in $/h.
 */
export function negativeCurvature(
  before: Copies,
  after: Copies,
  penalties: Float64Array,
  worth: number,
): Float64Array | undefined {
  let [sum, squares] = [0, 0];
  const moves = penalties.map((penalty, k) => {
    const dx = after.values[k] - before.values[k];
    const dy = after.marginals[k] - before.marginals[k];
    sum += dx * dy;
    squares += penalty * dx ** 2 + dy ** 2 / penalty;
    return dx * dy > 0 ? penalty * dx ** 2 : 0;
  });
  if (!(sum > NOTABLE_CURVATURE * squares && sum > NOTABLE_SIZE * worth)) return undefined;
  const largest = moves.reduce((a, b) => Math.max(a, b));
  return moves.map((move) => (move > NOTABLE_PART * largest ? move / largest : 0));
}
