/**
 * The safeguard: a penalty must outweigh the negative curvature that an area shows. In a convex
 * area the marginal value y of its copies falls as they rise, so between two solves Δx·Δy ≤ 0.
 * A positive product shows a direction in which the area would jump under a weaker penalty.
 */
import type { Copies } from '../point.js';

/** The Δx·Δy that counts, over ρ·Δx² + Δy²/ρ: a curvature of about a tenth of the penalty. */
const NOTABLE_CURVATURE = 0.1;
/** A variable's part in it counts from this share of the largest. */
const NOTABLE_PART = 0.01;

/**
 * Each variable's part in the negative curvature, from 0 to 1; undefined if there is none.
 * Changes that are small beside `meanSquare`, the run's squared residual per copy, are noise.
 */
export function negativeCurvature(
  before: Copies,
  after: Copies,
  penalties: Float64Array,
  meanSquare: number,
): Float64Array | undefined {
  let [sum, squares, largest] = [0, meanSquare, 0];
  const products = penalties.map((penalty, k) => {
    const dx = after.values[k] - before.values[k];
    const dy = after.marginals[k] - before.marginals[k];
    sum += dx * dy;
    squares += penalty * dx ** 2 + dy ** 2 / penalty;
    largest = Math.max(largest, dx * dy);
    return dx * dy;
  });
  if (!(sum > NOTABLE_CURVATURE * squares)) return undefined;
  return products.map((product) => (product > NOTABLE_PART * largest ? product / largest : 0));
}
