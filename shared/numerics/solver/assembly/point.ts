// Moving to a point, and measuring it.
import { BORROWED, FIXED, INEQUALITY, SHARED } from '../flags';
import { Reals } from './arrays';
import { evaluateObjective, evaluatePhasors, evaluateRows } from './functions';
import { Barrier, Direction, Functions, Point, PointFigures, Shape } from './records';

/** A bound multiplier stays within this factor of `mu / distance`. */
const MULTIPLIER_SPREAD = 1e10;

/** Sets the point's `residual` and `jacobian` from its variables, as if every slack were zero. */
export function evaluateResiduals(f: Functions, shape: Shape, point: Point): void {
  const residual = point.residual;
  const flags = shape.flags;
  const rowLower = shape.rowLower;
  const variables = f.costLinear.length;
  evaluatePhasors(f, point.primal, point.trig);
  evaluateRows(f, point.primal, point.trig, residual, point.jacobian);
  for (let i = 0, rows = residual.length; i < rows; i++) {
    if (!(flags[variables + i] & INEQUALITY)) residual[i] -= rowLower[i];
  }
}

export function updateDistances(barrier: Barrier, point: Point): void {
  const boundOf = barrier.boundOf;
  const sign = barrier.boundSign;
  const limit = barrier.boundLimit;
  const primal = point.primal;
  const distance = point.distance;
  for (let b = 0, n = distance.length; b < n; b++) {
    // Rounding can put an entry on its bound, which the barrier cannot bear.
    const nearest = f64.EPSILON * abs(limit[b]) + 1e-30;
    const gap = sign[b] * (primal[boundOf[b]] - limit[b]);
    distance[b] = gap < nearest ? nearest : gap;
  }
}

/** Puts `to` along `step` from `from`, with its distances. */
export function takeStep(
  barrier: Barrier,
  from: Point,
  step: Direction,
  primalLength: f64,
  dualLength: f64,
  mu: f64,
  to: Point,
): void {
  addScaled(from.primal, primalLength, step.primal, 0, to.primal);
  addScaled(from.y, primalLength, step.unknowns, step.unknowns.length - to.y.length, to.y);
  addScaled(from.z, dualLength, step.z, 0, to.z);
  updateDistances(barrier, to);
  const z = to.z;
  const distance = to.distance;
  const highest = mu * MULTIPLIER_SPREAD;
  const lowest = mu / MULTIPLIER_SPREAD;
  for (let b = 0, n = z.length; b < n; b++) {
    const product = z[b] * distance[b];
    if (product > highest) z[b] = highest / distance[b];
    else if (product < lowest) z[b] = lowest / distance[b];
  }
}

function addScaled(base: Reals, length: f64, step: Reals, offset: i32, out: Reals): void {
  for (let k = 0, n = out.length; k < n; k++) out[k] = base[k] + length * step[offset + k];
}

/** Evaluates everything at a point whose distances are up to date. */
export function measurePoint(
  f: Functions,
  shape: Shape,
  barrier: Barrier,
  point: Point,
  objectiveScale: f64,
  penalty: f64,
  firstElastic: i32,
  out: PointFigures,
): void {
  const gradient = point.gradient;
  const lagrangian = point.lagrangian;
  const variables = f.costLinear.length;
  out.objective = evaluateObjective(f, point.primal, gradient);
  for (let j = 0; j < variables; j++) {
    gradient[j] *= objectiveScale;
    lagrangian[j] = gradient[j];
  }
  evaluateResiduals(f, shape, point);
  addSlacks(barrier, point, penalty, firstElastic, out);
  measureRows(shape, point, variables, out);
  measureBounds(barrier, point, out);
  out.stationarityMax = largestStationarity(shape, point.stationarity, variables);
}

function addSlacks(
  barrier: Barrier,
  point: Point,
  penalty: f64,
  firstElastic: i32,
  out: PointFigures,
): void {
  const slackRow = barrier.slackRow;
  const sign = barrier.slackSign;
  const primal = point.primal;
  const residual = point.residual;
  const gradient = point.gradient;
  const lagrangian = point.lagrangian;
  const y = point.y;
  for (let s = 0, n = slackRow.length, k = primal.length - n; s < n; s++, k++) {
    residual[slackRow[s]] += sign[s] * primal[k];
    gradient[k] = k < firstElastic ? 0 : penalty;
    lagrangian[k] = gradient[k] + sign[s] * y[slackRow[s]];
  }
  out.elasticSum = out.elasticMax = 0;
  for (let k = firstElastic; k < primal.length; k++) {
    out.elasticSum += primal[k];
    out.elasticMax = max(out.elasticMax, primal[k]);
  }
}

/** Also adds `Jᵀy` to the Lagrangian's gradient. */
function measureRows(shape: Shape, point: Point, variables: i32, out: PointFigures): void {
  const start = shape.jacobianStart;
  const columns = shape.jacobianColumns;
  const flags = shape.flags;
  const weights = shape.rowWeights;
  const jacobian = point.jacobian;
  const lagrangian = point.lagrangian;
  const residual = point.residual;
  const y = point.y;
  let sum = 0.0;
  let largest = 0.0;
  let multipliers = 0.0;
  for (let i = 0, e = 0, rows = y.length; i < rows; i++) {
    const multiplier = y[i];
    for (const end = start[i + 1]; e < end; e++) lagrangian[columns[e]] += multiplier * jacobian[e];
    const flag = flags[variables + i];
    if (!(flag & BORROWED)) multipliers += abs(multiplier);
    if (flag & SHARED) continue;
    const size = abs(residual[i]) * weights[i];
    sum += size;
    if (size > largest) largest = size;
  }
  out.violation = sum;
  out.violationMax = largest;
  out.rowMultiplierSum = multipliers;
}

function measureBounds(barrier: Barrier, point: Point, out: PointFigures): void {
  const boundOf = barrier.boundOf;
  const sign = barrier.boundSign;
  const z = point.z;
  const distance = point.distance;
  const stationarity = point.stationarity;
  stationarity.take(point.lagrangian, stationarity.length);
  let sum = 0.0;
  let largest = 0.0;
  let smallest = f64.MAX_VALUE;
  let multipliers = 0.0;
  let logs = 0.0;
  // One logarithm serves many distances, multiplied while the product stays in range.
  let running = 1.0;
  for (let b = 0, n = z.length; b < n; b++) {
    stationarity[boundOf[b]] -= sign[b] * z[b];
    const product = distance[b] * z[b];
    sum += product;
    if (product > largest) largest = product;
    if (product < smallest) smallest = product;
    multipliers += z[b];
    running *= distance[b];
    if (running < 1e-200 || running > 1e200) {
      logs += Math.log(running);
      running = 1;
    }
  }
  out.productSum = sum;
  out.productMax = largest;
  out.productMin = smallest;
  out.boundMultiplierSum = multipliers;
  out.logDistances = logs + Math.log(running);
}

function largestStationarity(shape: Shape, stationarity: Reals, variables: i32): f64 {
  const flags = shape.flags;
  let largest = 0.0;
  for (let k = 0, n = stationarity.length; k < n; k++) {
    const size = abs(stationarity[k]);
    if (size > largest && (k >= variables || !(flags[k] & (FIXED | SHARED)))) largest = size;
  }
  return largest;
}
