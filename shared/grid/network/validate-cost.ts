import type { Cost } from './network.js';

type Point = { power: number; cost: number };

/** A bulge up to this share of a curve's range of cost is put down to rounding. */
const ROUNDING_BULGE = 1e-3;
/** Below this share it is floating-point noise on a straight line. */
const NOISE_BULGE = 1e-12;

export interface CostReporter {
  fail(problem: string): never;
  repaired(repair: string): void;
}

/** The cost as the model wants it: finite and, if piecewise, convex with distinct points. */
export function validateCost(cost: Cost, inService: boolean, report: CostReporter): Cost {
  const numbers =
    cost.kind === 'polynomial' ? cost.coefficients : cost.points.flatMap((p) => [p.power, p.cost]);
  if (!numbers.every(Number.isFinite)) report.fail('its cost holds a number that is not finite');
  if (cost.kind === 'polynomial') return cost;

  const { points: given, ...rest } = cost;
  const points = given.filter(
    (p, k) => k === 0 || p.power !== given[k - 1].power || p.cost !== given[k - 1].cost,
  );
  if (points.length < 2) {
    report.repaired('a piecewise cost of a single point is taken as constant');
    return { ...rest, kind: 'polynomial', coefficients: points.map((p) => p.cost) };
  }
  if (points.length < given.length) report.repaired('dropped repeated points of a piecewise cost');
  if (!inService) return { ...rest, points };
  if (points.some((p, k) => k > 0 && p.power <= points[k - 1].power)) {
    report.fail('the points of its piecewise cost must come by rising power');
  }
  return { ...rest, points: convexPoints(points, report) };
}

/** The lower convex hull, provided that no point lies further above it than rounding explains. */
function convexPoints(points: Point[], report: CostReporter): Point[] {
  const highest = points.reduce((most, p) => Math.max(most, p.cost), -Infinity);
  const lowest = points.reduce((least, p) => Math.min(least, p.cost), Infinity);
  const noise = NOISE_BULGE * Math.max(Math.abs(highest), Math.abs(lowest));
  const hull: Point[] = [];
  for (const next of points) {
    while (hull.length > 1 && bulge(hull[hull.length - 2], hull[hull.length - 1], next) > noise) {
      hull.pop();
    }
    hull.push(next);
  }
  if (hull.length === points.length) return points;

  let segment = 0;
  for (const point of points) {
    if (point.power > hull[segment + 1].power) segment++;
    if (bulge(hull[segment], point, hull[segment + 1]) > ROUNDING_BULGE * (highest - lowest)) {
      report.fail(
        `its piecewise cost is not convex: the marginal cost falls after ${point.power} MW`,
      );
    }
  }
  report.repaired('dropped points that rounding had put just above a convex cost curve');
  return hull;
}

/** How far `middle` lies above the chord from `left` to `right`, in $/h. */
function bulge(left: Point, middle: Point, right: Point): number {
  const share = (middle.power - left.power) / (right.power - left.power);
  return middle.cost - left.cost - share * (right.cost - left.cost);
}
