// Entry points. Each gives a list of arrays, in the order in which ../index.ts names them.
import { filled, Ints } from '../../../linalg/assembly/ints';
import { DEFINED, INEQUALITY } from '../../flags';
import { Condenser } from './condenser';
import { PatternBuilder } from './pattern-builder';
import { pivotGroups } from './unknowns';

export { reset, zeros } from '../../../linalg/assembly/ints';
export { layOutBarrier } from './barrier';
export { jacobianPattern } from './jacobian';
export { flagUnknowns } from './unknowns';

export function hessianPattern(
  size: i32,
  first: Ints,
  second: Ints,
  phasors: Ints,
): StaticArray<Ints> {
  const pattern = new PatternBuilder(size, size + first.length + (phasors.length / 4) * 6);
  for (let j = 0; j < size; j++) pattern.add(j, j);
  for (let k = 0; k < first.length; k++) pattern.add(first[k], second[k]);
  for (let p = 0; p < phasors.length; p += 4) {
    for (let i = 0; i < 4; i++) {
      for (let j = i + 1; j < 4; j++) pattern.add(phasors[p + i], phasors[p + j]);
    }
  }
  pattern.merge();
  return [pattern.rows, pattern.columns, pattern.slots];
}

export function condensePattern(
  flags: Ints,
  defines: Ints,
  shared: Ints,
  jacobianStart: Ints,
  jacobianColumns: Ints,
  hessianRows: Ints,
  hessianColumns: Ints,
  guessStart: Ints,
  guessVariable: Ints,
  group: Ints,
  rowGroup: Ints,
): StaticArray<Ints> {
  const variables = flags.length - defines.length;
  const condenser = new Condenser(
    variables,
    flags,
    jacobianStart,
    jacobianColumns,
    defines,
    shared,
  );
  const equalities = condenser.rowsOfKind(0);
  const inequalities = condenser.rowsOfKind(INEQUALITY);
  const m = condenser.withOuterProducts(hessianRows, hessianColumns, inequalities);
  const products = condenser.countProducts(m, equalities);
  const k = condenser.project(m, equalities, products, guessStart, guessVariable);
  return [
    equalities,
    inequalities,
    condenser.rowsOfKind(DEFINED),
    condenser.kept,
    condenser.position,
    pivotGroups(condenser.kept, group, rowGroup),
    condenser.zStart,
    condenser.zEnd,
    m.rows,
    m.columns,
    m.slots,
    condenser.definedEntries(m),
    k.rows,
    k.columns,
    k.slots,
    filled(1, products),
  ];
}
