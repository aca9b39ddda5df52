// The primal-dual Newton equations of the barrier problem at one point. Bound multipliers and
// slacks are eliminated here, which leaves the system [H Jᵀ; J −D].
import { BORROWED, DEFINED, INEQUALITY, SHARED } from '../flags';
import { Reals } from './arrays';
import { evaluateHessian } from './functions';
import {
  Barrier,
  Condensed,
  Direction,
  Functions,
  Newton,
  Point,
  Shape,
  StepFigures,
} from './records';

/** Sets H and D, with `primalShift` on H's diagonal and `dualShift` on the equalities' D. */
export function formNewtonMatrix(
  f: Functions,
  shape: Shape,
  barrier: Barrier,
  point: Point,
  newton: Newton,
  system: Condensed,
  objectiveScale: f64,
  mu: f64,
  primalShift: f64,
  dualShift: f64,
): void {
  const flags = shape.flags;
  const stiffness = newton.stiffness;
  const hessian = system.hessian;
  const compliance = system.compliance;
  const slackRow = barrier.slackRow;
  const floors = shape.floors;
  const variables = f.costLinear.length;
  for (let k = 0, n = stiffness.length; k < n; k++) {
    stiffness[k] = k < variables && flags[k] & BORROWED ? 0 : primalShift;
  }
  eliminateBounds(barrier, point, newton, mu);
  evaluateHessian(f, point.primal, point.trig, objectiveScale, point.y, hessian);
  for (let j = 0; j < variables; j++) hessian[j] += stiffness[j];
  for (let i = 0, rows = compliance.length; i < rows; i++) {
    const flag = flags[variables + i];
    compliance[i] = flag & (DEFINED | BORROWED) ? 0 : flag & INEQUALITY ? floors[i] : dualShift;
  }
  for (let s = 0, n = slackRow.length; s < n; s++) {
    compliance[slackRow[s]] += 1 / stiffness[variables + s];
  }
}

function eliminateBounds(barrier: Barrier, point: Point, newton: Newton, mu: f64): void {
  const boundOf = barrier.boundOf;
  const sign = barrier.boundSign;
  const z = point.z;
  const distance = point.distance;
  const stiffness = newton.stiffness;
  const pull = newton.pull;
  pull.take(point.lagrangian, pull.length);
  for (let b = 0, n = z.length; b < n; b++) {
    const nearness = 1 / distance[b];
    stiffness[boundOf[b]] += z[b] * nearness;
    pull[boundOf[b]] -= sign[b] * mu * nearness;
  }
}

/** Sets the right-hand side for a step that removes these row residuals. */
export function formNewtonRhs(barrier: Barrier, newton: Newton, residual: Reals): void {
  const slackRow = barrier.slackRow;
  const sign = barrier.slackSign;
  const rhs = newton.rhs;
  const pull = newton.pull;
  const stiffness = newton.stiffness;
  const rows = residual.length;
  const variables = rhs.length - rows;
  for (let j = 0; j < variables; j++) rhs[j] = -pull[j];
  for (let i = 0; i < rows; i++) rhs[variables + i] = -residual[i];
  for (let s = 0, k = variables, n = slackRow.length; s < n; s++, k++) {
    rhs[variables + slackRow[s]] += (sign[s] * pull[k]) / stiffness[k];
  }
}

/** `out = scale · a + b`, where `out` may be either. */
export function combine(scale: f64, a: Reals, b: Reals, out: Reals): void {
  for (let k = 0, n = out.length; k < n; k++) out[k] = scale * a[k] + b[k];
}

/** Completes a direction from its `unknowns`, and measures it and the Newton system's `error`. */
export function completeDirection(
  shape: Shape,
  barrier: Barrier,
  point: Point,
  newton: Newton,
  mu: f64,
  step: Direction,
  out: StepFigures,
): void {
  const variables = step.unknowns.length - point.y.length;
  out.dualError = largestError(shape, newton.error, 0, variables);
  out.primalError = largestError(shape, newton.error, variables, newton.error.length);
  recoverSlacks(barrier, newton, step, variables);
  const gradient = point.gradient;
  const primal = step.primal;
  let slope = 0.0;
  for (let k = 0, n = primal.length; k < n; k++) slope += gradient[k] * primal[k];
  out.slope = slope;
  recoverBounds(barrier, point, mu, step, out);
}

function largestError(shape: Shape, error: Reals, from: i32, to: i32): f64 {
  const flags = shape.flags;
  let largest = 0.0;
  for (let k = from; k < to; k++) {
    // `max` passes on a NaN, which a comparison would hide.
    if (!(abs(error[k]) <= largest) && !(flags[k] & SHARED)) largest = max(largest, abs(error[k]));
  }
  return largest;
}

function recoverSlacks(barrier: Barrier, newton: Newton, step: Direction, variables: i32): void {
  const slackRow = barrier.slackRow;
  const sign = barrier.slackSign;
  const pull = newton.pull;
  const stiffness = newton.stiffness;
  const unknowns = step.unknowns;
  const primal = step.primal;
  primal.take(unknowns, variables);
  for (let s = 0, k = variables, n = slackRow.length; s < n; s++, k++) {
    primal[k] = -(pull[k] + sign[s] * unknowns[variables + slackRow[s]]) / stiffness[k];
  }
}

/** Fills the bound multipliers' step, and finds the lengths that keep a share of each gap. */
function recoverBounds(
  barrier: Barrier,
  point: Point,
  mu: f64,
  step: Direction,
  out: StepFigures,
): void {
  const boundOf = barrier.boundOf;
  const sign = barrier.boundSign;
  const z = point.z;
  const distance = point.distance;
  const primal = step.primal;
  const dz = step.z;
  let approach = 0.0;
  let decline = 0.0;
  let growthSum = 0.0;
  for (let b = 0, n = z.length; b < n; b++) {
    const nearness = 1 / distance[b];
    const growth = sign[b] * primal[boundOf[b]] * nearness;
    const change = mu * nearness - z[b] * (1 + growth);
    dz[b] = change;
    growthSum += growth;
    if (-growth > approach) approach = -growth;
    if (-change > decline * z[b]) decline = -change / z[b];
  }
  const fraction = max(0.99, 1 - mu);
  out.primalLength = fraction / max(approach, fraction);
  out.dualLength = fraction / max(decline, fraction);
  out.slope -= mu * growthSum;
}
