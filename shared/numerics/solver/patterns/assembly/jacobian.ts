import { copyOf, filled, Ints, NONE, zeros } from '../../../linalg/assembly/ints';
import { asInts, Reals } from './reals';

/** Lists the Jacobian's entries row by row, each variable once in a row. */
class Rows {
  columns: Ints;
  count: i32 = 0;
  rowStart: i32 = 0;
  private latestEntry: Ints;

  constructor(variables: i32, capacity: i32) {
    this.columns = zeros(capacity);
    this.latestEntry = filled(variables, NONE);
  }

  entryOf(variable: i32): i32 {
    if (this.latestEntry[variable] < this.rowStart) {
      this.columns[this.count] = variable;
      this.latestEntry[variable] = this.count++;
    }
    return this.latestEntry[variable];
  }
}

/** Linear terms come last in a row, so a defined variable's entry is the last of its row. */
export function jacobianPattern(
  variables: i32,
  linearStart: Ints,
  linearVariable: Ints,
  linearCoefficient: Reals,
  productStart: Ints,
  productFirst: Ints,
  productSecond: Ints,
  waveStart: Ints,
  wavePhasor: Ints,
  phasors: Ints,
): StaticArray<Ints> {
  const productEntries = zeros(2 * productFirst.length);
  const waveEntries = zeros(4 * wavePhasor.length);
  const capacity = linearVariable.length + productEntries.length + waveEntries.length;
  const rows = new Rows(variables, capacity);
  const start = zeros(linearStart.length);
  const constant = new StaticArray<f64>(capacity);
  for (let row = 0; row < start.length - 1; row++) {
    for (let k = 4 * waveStart[row]; k < 4 * waveStart[row + 1]; k++) {
      waveEntries[k] = rows.entryOf(phasors[4 * wavePhasor[k >> 2] + (k & 3)]);
    }
    for (let k = productStart[row]; k < productStart[row + 1]; k++) {
      productEntries[2 * k] = rows.entryOf(productFirst[k]);
      productEntries[2 * k + 1] = rows.entryOf(productSecond[k]);
    }
    for (let k = linearStart[row]; k < linearStart[row + 1]; k++) {
      const entry = rows.entryOf(linearVariable[k]);
      constant[entry] += linearCoefficient[k];
    }
    start[row + 1] = rows.rowStart = rows.count;
  }
  const count = rows.count;
  return [start, copyOf(rows.columns, count), asInts(constant, count), productEntries, waveEntries];
}
