// The first iterate.
import { BORROWED, FIXED } from '../flags';
import { Reals } from './arrays';
import { updateDistances } from './point';
import { Barrier, Condensed, Guesses, Point, Shape } from './records';

/** Keeps the least-squares start near the given one where no guess says otherwise. */
const GUESS_DAMPING = 1e-8;
/** How far inside its bounds a start is put, as a share of the bound's size or of the range. */
const BOUND_PUSH = 1e-2;

/** Makes K and `reduced` the normal equations for the move from `x` that best meets the guesses. */
export function formGuessSystem(
  guesses: Guesses,
  shape: Shape,
  system: Condensed,
  firstSlot: i32,
  x: Reals,
): void {
  const start = guesses.start;
  const variable = guesses.variable;
  const coefficient = guesses.coefficient;
  const k = system.k;
  k.clear();
  system.reduced.clear();
  for (let g = 0, t = firstSlot; g < guesses.target.length; g++) {
    let miss = guesses.target[g];
    for (let a = start[g]; a < start[g + 1]; a++) miss -= coefficient[a] * x[variable[a]];
    for (let a = start[g]; a < start[g + 1]; a++) {
      const pull = guesses.weight[g] * coefficient[a];
      const j = variable[a];
      if (!(shape.flags[j] & FIXED)) system.reduced[system.position[j]] += pull * miss;
      for (let b = start[g]; b <= a; b++, t++) k[system.kSlots[t]] += pull * coefficient[b];
    }
  }
  for (let p = 0; p < system.kept.length; p++) {
    const unknown = system.kept[p];
    if (shape.flags[unknown] & BORROWED) continue;
    k[p] += unknown < shape.lower.length ? GUESS_DAMPING : -1;
  }
}

/** Sets the variables `to` at `from + move`, or as near as is well inside their bounds. */
export function placeVariables(shape: Shape, from: Reals, move: Reals, to: Reals): void {
  for (let j = 0, n = shape.lower.length; j < n; j++) {
    to[j] = pushInside(from[j] + move[j], shape.lower[j], shape.upper[j]);
  }
}

/** Gives each defined variable its value, by the point's residuals. */
export function applyDefinitions(shape: Shape, point: Point): void {
  const defines = shape.defines;
  for (let i = 0, n = defines.length; i < n; i++) {
    if (defines[i] >= 0) point.primal[defines[i]] += point.residual[i];
  }
}

/** Over the variables that are not fixed. */
export function steepestSlope(shape: Shape, gradient: Reals): f64 {
  let steepest = 0.0;
  for (let j = 0, n = shape.lower.length; j < n; j++) {
    if (!(shape.flags[j] & FIXED)) steepest = max(steepest, abs(gradient[j]));
  }
  return steepest;
}

/**
 * Sets the point's slacks and multipliers for barrier parameter `mu`, given the rows' `residual`
 * with no slacks. Elastic variables minimize their own barrier problem.
 */
export function centerPoint(
  shape: Shape,
  barrier: Barrier,
  point: Point,
  residual: Reals,
  firstElastic: i32,
  mu: f64,
  penalty: f64,
  boundMultiplier: f64,
): void {
  const variables = shape.lower.length;
  const primal = point.primal;
  for (let k = variables; k < firstElastic; k++) {
    const row = barrier.slackRow[k - variables];
    primal[k] = pushInside(residual[row], shape.rowLower[row], shape.rowUpper[row]);
    residual[row] -= primal[k];
  }
  for (let k = firstElastic; k < primal.length; k += 2) {
    const excess = residual[barrier.slackRow[k - variables]];
    const centre = mu / penalty;
    const smaller = (centre + (centre * centre) / (Math.hypot(centre, excess) + abs(excess))) / 2;
    primal[k] = smaller + max(excess, 0);
    primal[k + 1] = smaller + max(-excess, 0);
  }
  updateDistances(barrier, point);
  point.y.clear();
  for (let b = 0, n = point.z.length; b < n; b++) {
    point.z[b] = barrier.boundOf[b] < firstElastic ? boundMultiplier : mu / point.distance[b];
  }
}

function pushInside(value: f64, lower: f64, upper: f64): f64 {
  if (lower > -Infinity) value = max(value, lower + margin(lower, upper - lower));
  return upper < Infinity ? min(value, upper - margin(upper, upper - lower)) : value;
}

function margin(bound: f64, range: f64): f64 {
  return BOUND_PUSH * min(max(1, abs(bound)), range);
}
