import { SparseLu } from '../../shared/numerics/linalg/lu.js';
import type { AcState } from './ac-state.js';

/**
 * The derivative of the mismatches, for one choice of regulated and slack buses.
 *
 * Index i is the active balance of bus i and its angle; at a slack bus the island's pick-up stands
 * in for the angle. The reactive balance and magnitude of each unregulated bus follow. A bordered
 * Jacobian has λ as a last unknown and a last equation that the caller supplies.
 */
export class Jacobian {
  private readonly size: number;
  /** Of each bus's reactive balance and magnitude; −1 where it is regulated. */
  private readonly reactiveIndex: Int32Array;
  /** The entry of `AcState.x` that each unknown moves; −1 for a pick-up. */
  private readonly variable: Int32Array;
  private readonly columnStart: Int32Array;
  private readonly values: Float64Array;
  private readonly work: Float64Array;
  private readonly lu: SparseLu;
  private readonly rowIndex: Int32Array;

  constructor(
    state: AcState,
    private readonly bordered = false,
  ) {
    const { grid, totals } = state;
    const { slack } = state.schedule;
    const n = grid.size;
    const variable = Array.from({ length: n }, (_, bus) => bus);
    for (const bus of slack) variable[bus] = -1;
    const reactiveIndex = Int32Array.from(totals.regulated, (regulated, bus) =>
      regulated ? -1 : variable.push(n + bus) - 1,
    );
    const last = bordered ? variable.push(2 * n) - 1 : -1;
    const size = variable.length;

    const rows: number[] = [];
    const columnStart = new Int32Array(size + 1);
    variable.forEach((moved, column) => {
      if (column === last) {
        for (let row = 0; row < last; row++) rows.push(row);
      } else if (moved < 0) {
        for (const bus of grid.islands[grid.islandOf[column]]) {
          if (totals.share[bus] !== 0) rows.push(bus);
        }
      } else {
        for (let k = grid.columnStart[moved % n]; k < grid.columnStart[(moved % n) + 1]; k++) {
          const bus = grid.rowIndex[k];
          rows.push(bus);
          if (reactiveIndex[bus] >= 0) rows.push(reactiveIndex[bus]);
        }
      }
      if (bordered && moved >= 0) rows.push(last);
      columnStart[column + 1] = rows.length;
    });

    // The columns of the pick-ups and of λ can be dense, so they go last.
    const order: number[] = [];
    for (const bus of grid.order) {
      if (variable[bus] >= 0) order.push(bus);
      if (reactiveIndex[bus] >= 0) order.push(reactiveIndex[bus]);
    }
    const tail = bordered ? [...slack, last] : slack;

    this.size = size;
    this.reactiveIndex = reactiveIndex;
    this.variable = Int32Array.from(variable);
    this.columnStart = columnStart;
    this.rowIndex = Int32Array.from(rows);
    this.values = new Float64Array(rows.length);
    this.work = new Float64Array(size);
    this.lu = new SparseLu(
      { size, columnStart, rowIndex: this.rowIndex },
      Int32Array.from(order.concat(tail)),
    );
  }

  /** Factors at an evaluated state. `border` is the last equation's gradient, laid out as `x`. */
  factor(state: AcState, border?: Float64Array): boolean {
    this.fill(state, border);
    return this.lu.factor(this.values);
  }

  /** The change of `x` that cancels the mismatches, and the last equation's `borderResidual`. */
  newtonStep(state: AcState, borderResidual = 0): Float64Array {
    const { work, reactiveIndex } = this;
    for (let bus = 0; bus < reactiveIndex.length; bus++) {
      work[bus] = -state.pMismatch[bus];
      if (reactiveIndex[bus] >= 0) work[reactiveIndex[bus]] = -state.qMismatch[bus];
    }
    if (this.bordered) work[this.size - 1] = -borderResidual;
    return this.solve();
  }

  /** The change of `x` that keeps the balance and has an inner product of 1 with the border. */
  tangent(): Float64Array {
    this.work.fill(0)[this.size - 1] = 1;
    return this.solve();
  }

  /** How much more its island's slack gives for each unit more that a bus injects. */
  pickUpSensitivity(): Float64Array {
    const row = Float64Array.from(this.variable, (moved) => (moved < 0 ? 1 : 0));
    this.lu.solveTransposed(row);
    return row.subarray(0, this.reactiveIndex.length);
  }

  determinantSign(): number {
    return this.lu.determinantSign();
  }

  private solve(): Float64Array {
    const { work, variable } = this;
    this.lu.solve(work);
    const change = new Float64Array(2 * this.reactiveIndex.length + 1);
    for (let k = 0; k < work.length; k++) if (variable[k] >= 0) change[variable[k]] = work[k];
    return change;
  }

  private fill(state: AcState, border?: Float64Array): void {
    const { variable, values, columnStart, rowIndex } = this;
    const { totals } = state;
    const n = state.grid.size;
    for (let column = 0; column < this.size; column++) {
      const moved = variable[column];
      const first = columnStart[column];
      const end = columnStart[column + 1];
      if (moved < 0) {
        for (let k = first; k < end; k++) values[k] = -totals.share[rowIndex[k]];
        continue;
      }
      if (moved < 2 * n) {
        this.fillVoltageColumn(state, moved % n, moved >= n, first);
      } else {
        for (let row = 0; row < column; row++) {
          values[first + row] = row < n ? -totals.pGrowth[row] : -totals.qGrowth[variable[row] - n];
        }
      }
      if (border) values[end - 1] = border[moved];
    }
  }

  /**
   * With T = Vi · conj(Yij Vj): ∂Si/∂θj = −jT and ∂Si/∂|Vj| = T/|Vj|. The diagonal, which comes
   * first, adds jSj and Sj/|Vj|.
   */
  private fillVoltageColumn(state: AcState, j: number, isMagnitude: boolean, first: number): void {
    const { values, reactiveIndex } = this;
    const { e, f, p, q, vm } = state;
    const { g, b } = state.admittance;
    const { columnStart, rowIndex } = state.grid;
    let next = first;
    for (let k = columnStart[j]; k < columnStart[j + 1]; k++) {
      const i = rowIndex[k];
      const currentRe = g[k] * e[j] - b[k] * f[j];
      const currentIm = g[k] * f[j] + b[k] * e[j];
      const re = e[i] * currentRe + f[i] * currentIm;
      const im = f[i] * currentRe - e[i] * currentIm;
      const ownP = i === j ? p[j] : 0;
      const ownQ = i === j ? q[j] : 0;
      values[next++] = isMagnitude ? (re + ownP) / vm[j] : im - ownQ;
      if (reactiveIndex[i] >= 0) values[next++] = isMagnitude ? (im + ownQ) / vm[j] : ownP - re;
    }
  }
}
