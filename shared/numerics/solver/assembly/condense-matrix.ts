// Forms K from H, J and D. The loops visit the products in the order that lists their slots in
// ../patterns/assembly/condenser.ts.
import { FIXED } from '../flags';
import { Reals } from './arrays';
import { Condensed, Shape } from './records';

export function condenseMatrix(shape: Shape, system: Condensed, jacobian: Reals): void {
  condenseInequalities(shape, system, jacobian);
  system.k.clear();
  projectEqualities(shape, system, jacobian, projectHessian(system, jacobian));
  finishDiagonal(shape, system);
}

function condenseInequalities(shape: Shape, system: Condensed, jacobian: Reals): void {
  const start = shape.jacobianStart;
  const inequalities = system.inequalities;
  const compliance = system.compliance;
  const slots = system.mSlots;
  const m = system.m;
  let t = system.hessian.length;
  m.take(system.hessian, t);
  m.clear(t);
  for (let r = 0, n = inequalities.length; r < n; r++) {
    const row = inequalities[r];
    const first = start[row];
    const stiffness = 1 / compliance[row];
    for (let a = first, end = start[row + 1]; a < end; a++) {
      const left = stiffness * jacobian[a];
      for (let b = first; b <= a; b++, t++) m[slots[t]] += left * jacobian[b];
    }
  }
}

/** Adds `Zᵀ M Z`, with its diagonal halved so that every product counts once. Gives the next slot. */
function projectHessian(system: Condensed, z: Reals): i32 {
  const zStart = system.zStart;
  const zEnd = system.zEnd;
  const rows = system.mRows;
  const columns = system.mColumns;
  const slots = system.kSlots;
  const m = system.m;
  const k = system.k;
  const plain = z.length - 1;
  let t = system.kept.length + 1;
  for (let e = 0, n = m.length; e < n; e++) {
    const i = rows[e];
    const j = columns[e];
    const first = zStart[j];
    const value = m[e];
    if (first === plain && zStart[i] === plain) {
      k[slots[t]] += i === j ? 0.5 * value : value;
      t++;
    } else if (i === j) {
      for (let a = first, end = zEnd[i]; a < end; a++, t++) {
        const left = value * z[a];
        for (let b = first; b < a; b++, t++) k[slots[t]] += left * z[b];
        k[slots[t]] += 0.5 * left * z[a];
      }
    } else {
      for (let a = zStart[i], end = zEnd[i], last = zEnd[j]; a < end; a++) {
        const left = value * z[a];
        for (let b = first; b < last; b++, t++) k[slots[t]] += left * z[b];
      }
    }
  }
  return t;
}

function projectEqualities(shape: Shape, system: Condensed, jacobian: Reals, firstSlot: i32): void {
  const start = shape.jacobianStart;
  const columns = shape.jacobianColumns;
  const equalities = system.equalities;
  const zStart = system.zStart;
  const zEnd = system.zEnd;
  const slots = system.kSlots;
  const k = system.k;
  for (let r = 0, t = firstSlot, n = equalities.length; r < n; r++) {
    for (let e = start[equalities[r]], end = start[equalities[r] + 1]; e < end; e++) {
      const value = jacobian[e];
      for (let a = zStart[columns[e]], last = zEnd[columns[e]]; a < last; a++, t++) {
        k[slots[t]] += value * jacobian[a];
      }
    }
  }
}

function finishDiagonal(shape: Shape, system: Condensed): void {
  const kept = system.kept;
  const k = system.k;
  const variables = system.work.length;
  for (let p = 0, n = kept.length; p < n; p++) {
    const unknown = kept[p];
    if (unknown >= variables) k[p] = -system.compliance[unknown - variables];
    else k[p] = shape.flags[unknown] & FIXED ? 1 : 2 * k[p];
  }
}
