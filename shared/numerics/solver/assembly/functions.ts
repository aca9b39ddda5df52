// A problem's objective and rows, with exact first and second derivatives.
import { Reals } from './arrays';
import { Functions } from './records';

/** The objective less its constant. Overwrites the variables' entries of `gradient`. */
export function evaluateObjective(f: Functions, x: Reals, gradient: Reals): f64 {
  const linear = f.costLinear;
  const quadratic = f.costQuadratic;
  let value = 0.0;
  for (let j = 0, n = linear.length; j < n; j++) {
    const slope = quadratic[j] * x[j];
    value += (linear[j] + slope) * x[j];
    gradient[j] = linear[j] + 2 * slope;
  }
  for (let k = 0; k < f.powerVariable.length; k++) {
    const j = f.powerVariable[k];
    const slope = f.powerCoefficient[k] * power(x[j], f.powerExponent[k] - 1);
    value += slope * x[j];
    gradient[j] += f.powerExponent[k] * slope;
  }
  return value;
}

function power(base: f64, exponent: i32): f64 {
  let result = 1.0;
  for (let k = 0; k < exponent; k++) result *= base;
  return result;
}

/** Overwrites `trig` with the cosine and sine of each phasor's angle. */
export function evaluatePhasors(f: Functions, x: Reals, trig: Reals): void {
  const phasors = f.phasors;
  for (let p = 0, n = trig.length; p < n; p += 2) {
    NativeMath.sincos(x[phasors[2 * p + 2]] - x[phasors[2 * p + 3]]);
    trig[p] = NativeMath.sincos_cos;
    trig[p + 1] = NativeMath.sincos_sin;
  }
}

/** Overwrites `values` with the rows at `x`, and `jacobian` with their derivatives. */
export function evaluateRows(
  f: Functions,
  x: Reals,
  trig: Reals,
  values: Reals,
  jacobian: Reals,
): void {
  jacobian.take(f.constantJacobian, f.constantJacobian.length);
  const start = f.linearStart;
  const variable = f.linearVariable;
  const coefficient = f.linearCoefficient;
  for (let row = 0, k = 0, rows = values.length; row < rows; row++) {
    let sum = 0.0;
    for (const end = start[row + 1]; k < end; k++) sum += coefficient[k] * x[variable[k]];
    values[row] = sum;
  }
  if (f.productFirst.length > 0) addProducts(f, x, values, jacobian);
  if (f.wavePhasor.length > 0) addWaves(f, x, trig, values, jacobian);
}

function addProducts(f: Functions, x: Reals, values: Reals, jacobian: Reals): void {
  const start = f.productStart;
  const first = f.productFirst;
  const second = f.productSecond;
  const coefficient = f.productCoefficient;
  const entries = f.productEntries;
  for (let row = 0, k = 0, rows = values.length; row < rows; row++) {
    for (const end = start[row + 1]; k < end; k++) {
      const byFirst = coefficient[k] * x[second[k]];
      values[row] += byFirst * x[first[k]];
      jacobian[entries[2 * k]] += byFirst;
      jacobian[entries[2 * k + 1]] += coefficient[k] * x[first[k]];
    }
  }
}

function addWaves(f: Functions, x: Reals, trig: Reals, values: Reals, jacobian: Reals): void {
  const start = f.waveStart;
  const phasor = f.wavePhasor;
  const cosine = f.waveCosine;
  const sine = f.waveSine;
  const phasors = f.phasors;
  const entries = f.waveEntries;
  for (let row = 0, k = 0, rows = values.length; row < rows; row++) {
    for (const end = start[row + 1]; k < end; k++) {
      const p = 2 * phasor[k];
      const u = x[phasors[2 * p]];
      const v = x[phasors[2 * p + 1]];
      const level = cosine[k] * trig[p] + sine[k] * trig[p + 1];
      const byAngle = u * v * (sine[k] * trig[p] - cosine[k] * trig[p + 1]);
      values[row] += u * v * level;
      jacobian[entries[4 * k]] += v * level;
      jacobian[entries[4 * k + 1]] += u * level;
      jacobian[entries[4 * k + 2]] += byAngle;
      jacobian[entries[4 * k + 3]] -= byAngle;
    }
  }
}

/** Overwrites `hessian` with that of `weight · objective + Σ y[i] · row[i]` at `x`. */
export function evaluateHessian(
  f: Functions,
  x: Reals,
  trig: Reals,
  weight: f64,
  y: Reals,
  hessian: Reals,
): void {
  const quadratic = f.costQuadratic;
  for (let j = 0, n = quadratic.length; j < n; j++) hessian[j] = 2 * weight * quadratic[j];
  hessian.clear(quadratic.length);
  for (let k = 0; k < f.powerVariable.length; k++) {
    const j = f.powerVariable[k];
    const exponent = f.powerExponent[k];
    const curvature = f.powerCoefficient[k] * exponent * (exponent - 1);
    hessian[j] += weight * curvature * power(x[j], exponent - 2);
  }
  if (f.productFirst.length > 0) addProductCurvature(f, y, hessian);
  if (f.wavePhasor.length > 0) {
    sumWaves(f, y);
    addWaveCurvature(f, x, trig, hessian);
  }
}

function addProductCurvature(f: Functions, y: Reals, hessian: Reals): void {
  const start = f.productStart;
  const first = f.productFirst;
  const second = f.productSecond;
  const coefficient = f.productCoefficient;
  const slots = f.hessianSlots;
  for (let row = 0, k = 0, rows = y.length; row < rows; row++) {
    for (const end = start[row + 1]; k < end; k++) {
      hessian[slots[k]] += (first[k] === second[k] ? 2 : 1) * y[row] * coefficient[k];
    }
  }
}

/** The waves of one phasor, each times its multiplier, add up to a single wave. */
function sumWaves(f: Functions, y: Reals): void {
  const start = f.waveStart;
  const phasor = f.wavePhasor;
  const cosine = f.waveCosine;
  const sine = f.waveSine;
  const sums = f.phasorSums;
  sums.clear();
  for (let row = 0, k = 0, rows = y.length; row < rows; row++) {
    for (const end = start[row + 1]; k < end; k++) {
      sums[2 * phasor[k]] += y[row] * cosine[k];
      sums[2 * phasor[k] + 1] += y[row] * sine[k];
    }
  }
}

function addWaveCurvature(f: Functions, x: Reals, trig: Reals, hessian: Reals): void {
  const phasors = f.phasors;
  const slots = f.hessianSlots;
  const sums = f.phasorSums;
  for (let p = 0, k = f.productFirst.length, n = sums.length; p < n; p += 2, k += 6) {
    const u = x[phasors[2 * p]];
    const v = x[phasors[2 * p + 1]];
    const level = sums[p] * trig[p] + sums[p + 1] * trig[p + 1];
    const slope = sums[p + 1] * trig[p] - sums[p] * trig[p + 1];
    hessian[slots[k]] += level;
    hessian[slots[k + 1]] += v * slope;
    hessian[slots[k + 2]] -= v * slope;
    hessian[slots[k + 3]] += u * slope;
    hessian[slots[k + 4]] -= u * slope;
    hessian[slots[k + 5]] += u * v * level;
    hessian[phasors[2 * p + 2]] -= u * v * level;
    hessian[phasors[2 * p + 3]] -= u * v * level;
  }
}
