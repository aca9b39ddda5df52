import { copyOf, Ints, zeros } from '../../../linalg/assembly/ints';
import { FIXED, INEQUALITY, RIGID } from '../../flags';
import { asInts, Reals } from './reals';

/**
 * Bounds give way by this share of their size, so that a tight problem keeps an interior.
 * Variables get less than rows, because what they gain shows in the objective.
 */
const VARIABLE_RELAXATION = 1e-12;
const ROW_RELAXATION = 1e-9;

/** Collects a `Barrier`; ../index.ts describes its parts. */
class Lists {
  private slackRow: Ints;
  private slackSign: Reals;
  private boundOf: Ints;
  private boundSign: Reals;
  private boundLimit: Reals;
  private slacks: i32 = 0;
  private bounds: i32 = 0;

  constructor(
    private variables: i32,
    mostSlacks: i32,
  ) {
    const mostBounds = 2 * (variables + mostSlacks);
    this.slackRow = zeros(mostSlacks);
    this.slackSign = new StaticArray<f64>(mostSlacks);
    this.boundOf = zeros(mostBounds);
    this.boundSign = new StaticArray<f64>(mostBounds);
    this.boundLimit = new StaticArray<f64>(mostBounds);
  }

  /** Returns its entry in the primal vector. */
  addSlack(row: i32, sign: f64): i32 {
    this.slackRow[this.slacks] = row;
    this.slackSign[this.slacks] = sign;
    return this.variables + this.slacks++;
  }

  addBound(entry: i32, sign: f64, limit: f64): void {
    if (!isFinite(limit)) return;
    this.boundOf[this.bounds] = entry;
    this.boundSign[this.bounds] = sign;
    this.boundLimit[this.bounds++] = limit;
  }

  addRange(entry: i32, lower: f64, upper: f64, relaxation: f64): void {
    this.addBound(entry, 1, lower - relaxation * max(1, abs(lower)));
    this.addBound(entry, -1, upper + relaxation * max(1, abs(upper)));
  }

  finish(): StaticArray<Ints> {
    return [
      copyOf(this.slackRow, this.slacks),
      asInts(this.slackSign, this.slacks),
      copyOf(this.boundOf, this.bounds),
      asInts(this.boundSign, this.bounds),
      asInts(this.boundLimit, this.bounds),
    ];
  }
}

export function layOutBarrier(
  elastic: bool,
  flags: Ints,
  lower: Reals,
  upper: Reals,
  rowLower: Reals,
  rowUpper: Reals,
): StaticArray<Ints> {
  const variables = lower.length;
  const rows = rowLower.length;
  const lists = new Lists(variables, elastic ? 3 * rows : rows);
  for (let j = 0; j < variables; j++) {
    if (!(flags[j] & FIXED)) lists.addRange(j, lower[j], upper[j], VARIABLE_RELAXATION);
  }
  for (let i = 0; i < rows; i++) {
    if (!(flags[variables + i] & INEQUALITY)) continue;
    lists.addRange(lists.addSlack(i, -1), rowLower[i], rowUpper[i], ROW_RELAXATION);
  }
  for (let i = 0; elastic && i < rows; i++) {
    if (flags[variables + i] & RIGID) continue;
    lists.addBound(lists.addSlack(i, -1), 1, 0);
    lists.addBound(lists.addSlack(i, 1), 1, 0);
  }
  return lists.finish();
}
