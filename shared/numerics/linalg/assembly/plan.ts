import { copyOf, Ints, zeros } from './ints';
import { MAX_BYTES, PAIR, PANEL, Panel, PIVOT, Plan, schurRow, scratchBytes } from './layout';
import { Structure } from './structure';

/** Writes the plan of a factorization. */
export class Planner {
  private plan: Plan = changetype<Plan>(0);
  private reserved: u64 = 0;
  /** Where each panel's diagonal block starts. */
  private blocks: Ints;

  constructor(private structure: Structure) {
    this.blocks = zeros(structure.count + 1);
  }

  /** Returns the plan's address, or 0 if the factor would not fit in memory. */
  write(nodeOf: Ints, rows: Ints, columns: Ints): usize {
    const structure = this.structure;
    const count = structure.count;
    this.reserve(offsetof<Plan>());
    const panels = this.reserve(<u64>count * PANEL);
    const rowLists = this.reserve(<u64>structure.rows.length * 4);
    const targets = this.reserve(this.countTargets() * 4);
    const positions = this.reserve(<u64>nodeOf.length * 4);
    const destinations = this.reserve(<u64>rows.length * 4);
    if (this.reserved > MAX_BYTES / 4) return 0;

    const plan = changetype<Plan>(zeros(<i32>(this.reserved / 4)));
    this.plan = plan;
    plan.writtenBytes = <usize>this.reserved;
    plan.size = nodeOf.length;
    plan.boundarySize = structure.pivots[count];
    plan.entryCount = rows.length;
    plan.panels = panels;
    plan.panelsEnd = panels + <usize>count * PANEL;
    plan.positions = positions;
    plan.destinations = destinations;
    this.reserveWorkSpace();
    if (this.reserved > MAX_BYTES) return 0;

    this.writePanels(rowLists, targets);
    this.writeDestinations(this.writePositions(nodeOf), rows, columns);
    return changetype<usize>(plan);
  }

  private reserve(bytes: u64): usize {
    const start = <usize>this.reserved;
    this.reserved += (bytes + 15) & ~15;
    return start;
  }

  private put(offset: usize, value: usize): void {
    store<usize>(changetype<usize>(this.plan) + offset, value);
  }

  private countTargets(): u64 {
    const structure = this.structure;
    let words: u64 = 0;
    for (let p = 0; p < structure.count; p++) {
      const end = structure.rowStarts[p + 1];
      for (let k = structure.rowStarts[p]; k < end; k = this.endOfRun(k, end)) words += 2 + end - k;
    }
    return words;
  }

  /** The end of the rows, from `k` on, that are columns of one panel. */
  private endOfRun(k: i32, end: i32): i32 {
    const structure = this.structure;
    const limit = structure.firstPair[structure.panelOfPair[structure.rows[k]] + 1];
    while (k < end && structure.rows[k] < limit) k++;
    return k;
  }

  private reserveWorkSpace(): void {
    const structure = this.structure;
    const plan = this.plan;
    const boundary = <u64>structure.width(structure.count);
    const triangle = (boundary * (boundary + 2)) / 2;
    plan.exchange = this.reserve(8 * max(triangle, <u64>max(plan.size, plan.entryCount)));
    plan.vector = this.reserve(<u64>structure.panelOfPair.length * PAIR);
    plan.vectorEnd = plan.factor = <usize>this.reserved;
    let scratch: u64 = 0;
    for (let p = 0; p < structure.count; p++) {
      const width = <u64>structure.width(p);
      const height = <u64>(2 * (structure.rowStarts[p + 1] - structure.rowStarts[p]));
      this.reserve(width * PIVOT);
      this.blocks[p] = <i32>this.reserve(8 * width * (width + height));
      scratch = max(scratch, scratchBytes(width, height));
    }
    plan.schur = this.reserve(8 * triangle);
    plan.factorEnd = <usize>this.reserved;
    plan.scratch = this.reserve(scratch);
    plan.totalBytes = <usize>this.reserved;
  }

  private vectorOf(pair: i32): usize {
    return this.plan.vector + <usize>pair * PAIR;
  }

  private writePanels(rowLists: usize, targets: usize): void {
    const structure = this.structure;
    for (let k = 0; k < structure.rows.length; k++) {
      this.put(rowLists + <usize>k * 4, this.vectorOf(structure.rows[k]));
    }
    const records = changetype<usize>(this.plan) + this.plan.panels;
    for (let p = 0; p < structure.count; p++) {
      const panel = changetype<Panel>(records + <usize>p * PANEL);
      panel.pivotCount = structure.pivots[p];
      panel.width = structure.width(p);
      panel.pairCount = structure.rowStarts[p + 1] - structure.rowStarts[p];
      panel.numbers = <usize>this.blocks[p] - <usize>panel.width * PIVOT;
      panel.vector = this.vectorOf(structure.firstPair[p]);
      panel.rows = rowLists + <usize>structure.rowStarts[p] * 4;
      panel.targets = targets;
      targets = this.writeTargets(p, targets);
    }
  }

  private writeTargets(p: i32, at: usize): usize {
    const structure = this.structure;
    const end = structure.rowStarts[p + 1];
    for (let k = structure.rowStarts[p]; k < end;) {
      const target = structure.panelOfPair[structure.rows[k]];
      const runEnd = this.endOfRun(k, end);
      this.put(at, runEnd - k);
      this.put(at + 4, this.vectorOf(structure.firstPair[target]));
      at += 8;
      for (let i = k; i < end; i++, at += 4) this.put(at, this.rowOf(target, structure.rows[i]));
      k = runEnd;
    }
    return at;
  }

  /** Where a panel keeps a pair of rows. */
  private rowOf(panel: i32, pair: i32): usize {
    const structure = this.structure;
    let index = pair - structure.firstPair[panel];
    if (panel === structure.count) return this.plan.schur + schurRow(index);
    const ownPairs = structure.firstPair[panel + 1] - structure.firstPair[panel];
    if (index >= ownPairs) {
      const rows = structure.rows;
      const start = structure.rowStarts[panel];
      let low = start;
      for (let span = structure.rowStarts[panel + 1] - start; span > 1;) {
        const half = span >> 1;
        low += select(half, 0, rows[low + half] <= pair);
        span -= half;
      }
      index = ownPairs + low - start;
    }
    return <usize>this.blocks[panel] + <usize>(index * ownPairs) * 2 * PAIR;
  }

  private writePositions(nodeOf: Ints): Ints {
    const next = copyOf(this.structure.positionOfNode, this.structure.positionOfNode.length);
    const positions = zeros(nodeOf.length);
    for (let i = 0; i < nodeOf.length; i++) {
      positions[i] = next[nodeOf[i]]++;
      this.put(this.plan.positions + <usize>i * 4, this.plan.vector + <usize>positions[i] * 8);
    }
    return positions;
  }

  private writeDestinations(positions: Ints, rows: Ints, columns: Ints): void {
    for (let k = 0, n = rows.length; k < n; k++) {
      const a = positions[rows[k]];
      const b = positions[columns[k]];
      this.put(this.plan.destinations + <usize>k * 4, this.numberAt(max(a, b), min(a, b)));
    }
  }

  private numberAt(row: i32, column: i32): usize {
    const panel = this.structure.panelOfPair[column >> 1];
    const offset = <usize>(column - 2 * this.structure.firstPair[panel]) * PAIR;
    return this.rowOf(panel, row >> 1) + offset + <usize>(row & 1) * 8;
  }
}
