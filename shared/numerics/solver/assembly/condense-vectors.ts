// Carries a right-hand side `b` of [H Jᵀ; J −D] to K, and K's solution back to a whole one, `d`.
// Both have an entry per unknown.
import { FIXED } from '../flags';
import { Reals } from './arrays';
import { Condensed, Shape } from './records';

/** Overwrites `reduced` with K's right-hand side. */
export function reduceRhs(shape: Shape, system: Condensed, jacobian: Reals, b: Reals): void {
  // A defined variable moves by Z du − b[its row]. That offset goes to the right-hand side.
  const offsets = system.work;
  const definitions = system.definitions;
  const defines = shape.defines;
  const variables = offsets.length;
  offsets.clear();
  for (let r = 0, n = definitions.length; r < n; r++) {
    offsets[defines[definitions[r]]] = -b[variables + definitions[r]];
  }
  loadVariables(shape, system, jacobian, b);

  const kept = system.kept;
  const reduced = system.reduced;
  for (let p = 0, n = kept.length; p < n; p++) {
    const k = kept[p];
    if (k >= variables) reduced[p] = b[k] - rowTimes(shape, jacobian, k - variables, 0, offsets);
    else reduced[p] = shape.flags[k] & FIXED ? 0 : system.load[k];
  }
}

/** Sets `load` to `Zᵀ (b + Jᵢᵀ Dᵢ⁻¹ bᵢ − M · offsets)`, at the variables that are not defined. */
function loadVariables(shape: Shape, system: Condensed, jacobian: Reals, b: Reals): void {
  const inequalities = system.inequalities;
  const definitions = system.definitions;
  const definedEntries = system.definedEntries;
  const rows = system.mRows;
  const columns = system.mColumns;
  const m = system.m;
  const offsets = system.work;
  const load = system.load;
  const variables = load.length;
  load.take(b, variables);
  for (let r = 0, n = inequalities.length; r < n; r++) {
    const row = inequalities[r];
    addRow(shape, jacobian, row, 0, b[variables + row] / system.compliance[row], load);
  }
  for (let at = 0, n = definedEntries.length; at < n; at++) {
    const e = definedEntries[at];
    load[rows[e]] -= m[e] * offsets[columns[e]];
    if (e >= variables) load[columns[e]] -= m[e] * offsets[rows[e]];
  }
  for (let r = 0, n = definitions.length; r < n; r++) {
    const row = definitions[r];
    addRow(shape, jacobian, row, 1, load[shape.defines[row]], load);
  }
}

/** Writes K's solution, from `reduced`, into the entries of `d` that K keeps. */
export function spreadSolution(system: Condensed, d: Reals): void {
  const kept = system.kept;
  const reduced = system.reduced;
  for (let p = 0, n = kept.length; p < n; p++) d[kept[p]] = reduced[p];
}

/** Fills in the rest of `d`: the defined variables, then the eliminated rows' multipliers. */
export function expandSolution(
  shape: Shape,
  system: Condensed,
  jacobian: Reals,
  b: Reals,
  d: Reals,
): void {
  const definitions = system.definitions;
  const inequalities = system.inequalities;
  const equalities = system.equalities;
  const defines = shape.defines;
  const force = system.work;
  const variables = force.length;
  for (let r = 0, n = definitions.length; r < n; r++) {
    const row = definitions[r];
    d[defines[row]] = rowTimes(shape, jacobian, row, 1, d) - b[variables + row];
  }
  force.clear();
  for (let r = 0, n = inequalities.length; r < n; r++) {
    const row = inequalities[r];
    const dy = (rowTimes(shape, jacobian, row, 0, d) - b[variables + row]) / system.compliance[row];
    d[variables + row] = dy;
    addRow(shape, jacobian, row, 0, dy, force);
  }
  for (let r = 0, n = equalities.length; r < n; r++) {
    addRow(shape, jacobian, equalities[r], 0, d[variables + equalities[r]], force);
  }
  addDefinedCurvature(shape, system, d, force);
  // A definition's multiplier follows from its variable's own equation.
  for (let r = 0, n = definitions.length; r < n; r++) {
    const j = defines[definitions[r]];
    d[variables + definitions[r]] = force[j] - b[j];
  }
}

function addDefinedCurvature(shape: Shape, system: Condensed, d: Reals, force: Reals): void {
  const rows = shape.hessianRows;
  const columns = shape.hessianColumns;
  const definedEntries = system.definedEntries;
  const hessian = system.hessian;
  const variables = force.length;
  for (let at = 0, n = definedEntries.length, inH = hessian.length; at < n; at++) {
    const e = definedEntries[at];
    if (e >= inH) break;
    force[rows[e]] += hessian[e] * d[columns[e]];
    if (e >= variables) force[columns[e]] += hessian[e] * d[rows[e]];
  }
}

/** `error = b − matrix · d`. A fixed variable has no equation, and gets zero. */
export function systemError(
  shape: Shape,
  system: Condensed,
  jacobian: Reals,
  b: Reals,
  d: Reals,
  error: Reals,
): void {
  const start = shape.jacobianStart;
  const columns = shape.jacobianColumns;
  const hessianRows = shape.hessianRows;
  const hessianColumns = shape.hessianColumns;
  const flags = shape.flags;
  const hessian = system.hessian;
  const compliance = system.compliance;
  const variables = system.work.length;
  error.take(b, variables);
  for (let e = variables, n = hessian.length; e < n; e++) {
    error[hessianRows[e]] -= hessian[e] * d[hessianColumns[e]];
    error[hessianColumns[e]] -= hessian[e] * d[hessianRows[e]];
  }
  for (let i = 0, e = 0, rows = compliance.length; i < rows; i++) {
    const dy = d[variables + i];
    let sum = 0.0;
    for (const end = start[i + 1]; e < end; e++) {
      sum += jacobian[e] * d[columns[e]];
      error[columns[e]] -= jacobian[e] * dy;
    }
    error[variables + i] = b[variables + i] - (sum - compliance[i] * dy);
  }
  for (let j = 0; j < variables; j++) {
    error[j] = flags[j] & FIXED ? 0 : error[j] - hessian[j] * d[j];
  }
}

/** A row of the Jacobian, less its last `skipped` entries, times `x`. */
function rowTimes(shape: Shape, jacobian: Reals, row: i32, skipped: i32, x: Reals): f64 {
  const columns = shape.jacobianColumns;
  const end = shape.jacobianStart[row + 1] - skipped;
  let sum = 0.0;
  for (let e = shape.jacobianStart[row]; e < end; e++) sum += jacobian[e] * x[columns[e]];
  return sum;
}

/** Adds `scale` times such a row to `out`. */
function addRow(
  shape: Shape,
  jacobian: Reals,
  row: i32,
  skipped: i32,
  scale: f64,
  out: Reals,
): void {
  const columns = shape.jacobianColumns;
  const end = shape.jacobianStart[row + 1] - skipped;
  for (let e = shape.jacobianStart[row]; e < end; e++) out[columns[e]] += scale * jacobian[e];
}
