// Vectors on the unknowns that blocks share.
import { Bytes, Ints, Reals } from './arrays';
import { SharedNorms } from './records';

/** `out[at] = from[indices[at]]` */
export function gather(indices: Ints, from: Reals, out: Reals): void {
  for (let at = 0, n = indices.length; at < n; at++) out[at] = from[indices[at]];
}

/** The same from a vector in two parts, the first with an entry per variable. */
export function gatherUnknowns(
  unknowns: Ints,
  variables: i32,
  ofVariables: Reals,
  ofRows: Reals,
  out: Reals,
): void {
  for (let at = 0, n = unknowns.length; at < n; at++) {
    const k = unknowns[at];
    out[at] = k < variables ? ofVariables[k] : ofRows[k - variables];
  }
}

/** Makes `total[k]` the sum of the `parts` whose index is `k`, added in their order. */
export function addUp(indices: Ints, parts: Reals, total: Reals): void {
  total.clear();
  for (let at = 0, n = indices.length; at < n; at++) total[indices[at]] += parts[at];
}

export function measureShared(isRow: Bytes, vector: Reals, out: SharedNorms): void {
  out.variableMax = out.rowMax = out.rowSum = 0;
  let squares = 0.0;
  for (let k = 0, n = isRow.length; k < n; k++) {
    const size = abs(vector[k]);
    if (isRow[k]) {
      out.rowMax = max(out.rowMax, size);
      out.rowSum += size;
      squares += size * size;
    } else {
      out.variableMax = max(out.variableMax, size);
    }
  }
  out.rowNorm = sqrt(squares);
}
