/** The in-service network by position, and matrices with one row and column per bus. */
import { InputError } from '../../shared/support/errors.js';
import { SparseLu } from '../../shared/numerics/linalg/lu.js';
import { minimumDegreeOrder } from '../../shared/numerics/linalg/ordering.js';
import { inService } from '../../shared/grid/network/in-service.js';
import type { Network } from '../../shared/grid/network/network.js';
import { islands } from '../../shared/grid/network/topology.js';
import { positionsById } from '../../shared/grid/network/by-id.js';

/** What one branch adds at (from, from), (from, to), (to, from) and (to, to). */
export type Stamp = [ff: number, ft: number, tf: number, tt: number];

interface BusPattern {
  columnStart: Int32Array;
  rowIndex: Int32Array;
  /** Where branch k lies in the column of its from bus (at 2k) and of its to bus (at 2k + 1). */
  entryOfEnd: Int32Array;
}

function busPattern(size: number, from: Int32Array, to: Int32Array): BusPattern {
  // The branch ends at each bus, as linked lists.
  const firstEnd = new Int32Array(size).fill(-1);
  const nextEnd = new Int32Array(2 * from.length);
  for (let end = 0; end < nextEnd.length; end++) {
    const bus = (end & 1 ? to : from)[end >> 1];
    nextEnd[end] = firstEnd[bus];
    firstEnd[bus] = end;
  }
  const columnStart = new Int32Array(size + 1);
  const rowIndex = new Int32Array(size + nextEnd.length);
  const entryOfEnd = new Int32Array(nextEnd.length);
  const latestEntry = new Int32Array(size).fill(-1);
  let count = 0;
  for (let bus = 0; bus < size; bus++) {
    rowIndex[(latestEntry[bus] = count++)] = bus;
    for (let end = firstEnd[bus]; end >= 0; end = nextEnd[end]) {
      const far = (end & 1 ? from : to)[end >> 1];
      if (latestEntry[far] < columnStart[bus]) rowIndex[(latestEntry[far] = count++)] = far;
      entryOfEnd[end] = latestEntry[far];
    }
    columnStart[bus + 1] = count;
  }
  return { columnStart, rowIndex: rowIndex.slice(0, count), entryOfEnd };
}

export class Grid {
  readonly network: Network;
  readonly size: number;
  readonly from: Int32Array;
  readonly to: Int32Array;
  /** The pattern of every bus matrix: symmetric, by columns, each column's diagonal first. */
  readonly columnStart: Int32Array;
  readonly rowIndex: Int32Array;
  /** A fill-reducing order of the buses. */
  readonly order: Int32Array;
  /** The buses of each island, in input order. */
  readonly islands: number[][];
  readonly islandOf: Int32Array;
  private readonly positions: Map<number, number>;
  private readonly entryOfEnd: Int32Array;

  constructor(whole: Network) {
    const { buses, branches } = (this.network = inService(whole));
    if (buses.length === 0) throw new InputError('the case has no bus in service');
    this.size = buses.length;
    this.positions = positionsById(buses);
    this.from = new Int32Array(branches.map(({ from }) => this.positionOf(from)));
    this.to = new Int32Array(branches.map(({ to }) => this.positionOf(to)));

    const pattern = busPattern(this.size, this.from, this.to);
    this.columnStart = pattern.columnStart;
    this.rowIndex = pattern.rowIndex;
    this.entryOfEnd = pattern.entryOfEnd;
    this.order = minimumDegreeOrder({ size: this.size, rows: this.from, columns: this.to });

    this.islands = islands(this.network).map((ids) => ids.map((id) => this.positionOf(id)));
    this.islandOf = new Int32Array(this.size);
    this.islands.forEach((members, island) => {
      for (const bus of members) this.islandOf[bus] = island;
    });
  }

  positionOf(busId: number): number {
    const position = this.positions.get(busId);
    if (position === undefined) throw new InputError(`the case has no bus ${busId} in service`);
    return position;
  }

  idOf(position: number): number {
    return this.network.buses[position].id;
  }

  /** The values of a bus matrix, from each branch's stamp and each bus's own term. */
  assemble(stampOf: (branch: number) => Stamp, ownTerm?: (bus: number) => number): Float64Array {
    const { columnStart, from, to } = this;
    const values = new Float64Array(this.rowIndex.length);
    for (let bus = 0; ownTerm && bus < this.size; bus++) values[columnStart[bus]] = ownTerm(bus);
    for (let k = 0; k < from.length; k++) {
      const stamp = stampOf(k);
      values[columnStart[from[k]]] += stamp[0];
      values[this.entryOfEnd[2 * k + 1]] += stamp[1];
      values[this.entryOfEnd[2 * k]] += stamp[2];
      values[columnStart[to[k]]] += stamp[3];
    }
    return values;
  }
}

/** Overwrites its argument with the solution, which is 0 at the held buses. */
export type ReducedSolve = (rightHandSide: Float64Array) => void;

/** Factors a bus matrix less the rows and columns of the held buses. Undefined if singular. */
export function factorReduced(
  grid: Grid,
  values: Float64Array,
  isHeld: (bus: number) => boolean,
): ReducedSolve | undefined {
  const { columnStart, rowIndex } = grid;
  const held = new Uint8Array(grid.size).map((_, bus) => Number(isHeld(bus)));
  const reduced = values.slice();
  for (let column = 0; column < grid.size; column++) {
    for (let p = columnStart[column]; p < columnStart[column + 1]; p++) {
      if (held[column] || held[rowIndex[p]]) reduced[p] = Number(rowIndex[p] === column);
    }
  }
  const lu = new SparseLu(grid, grid.order);
  if (!lu.factor(reduced)) return undefined;
  return (rightHandSide) => {
    for (let bus = 0; bus < held.length; bus++) if (held[bus]) rightHandSide[bus] = 0;
    lu.solve(rightHandSide);
  };
}
