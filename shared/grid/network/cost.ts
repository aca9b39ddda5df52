import type { Cost } from './network.js';

/** One straight piece of a cost curve: `intercept + slope · power`. */
export interface CostSegment {
  slope: number;
  intercept: number;
}

export function costSegments(points: readonly { power: number; cost: number }[]): CostSegment[] {
  return points.slice(1).map((end, k) => {
    const slope = (end.cost - points[k].cost) / (end.power - points[k].power);
    return { slope, intercept: end.cost - slope * end.power };
  });
}

/** $/h at `power` MW or MVAr. A convex piecewise curve is the largest of its segments. */
export function evaluateCost(cost: Cost | undefined, power: number): number {
  if (cost === undefined) return 0;
  if (cost.kind === 'polynomial') {
    return cost.coefficients.reduceRight((sum, coefficient) => sum * power + coefficient, 0);
  }
  return costSegments(cost.points).reduce(
    (largest, { slope, intercept }) => Math.max(largest, intercept + slope * power),
    -Infinity,
  );
}
