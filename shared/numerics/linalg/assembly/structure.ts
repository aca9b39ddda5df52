import { Graph } from './graph';
import { accumulate, copyOf, filled, Ints, NONE, zeros } from './ints';
import { Panels } from './supernodes';

/**
 * Where the factor has entries. Each unknown gets a *position*; each panel starts at an even one,
 * and rows are kept in pairs, one SIMD vector each. The boundary is a last panel with no rows.
 */
export class Structure {
  /** Panels to eliminate, which is also the index of the boundary's. */
  count: i32;
  /** Each panel's first pair, with two more entries: the boundary's, and its end. */
  firstPair: Ints;
  /** Unknowns in each panel. */
  pivots: Ints;
  positionOfNode: Ints;
  panelOfPair: Ints;
  /** Panel `p` has below it the rising pairs from `rows[rowStarts[p]]` to before the next start. */
  rowStarts: Ints;
  rows: Ints;

  constructor(graph: Graph, panels: Panels) {
    const count = panels.count;
    const free = panels.nodes.length;
    this.count = count;
    this.firstPair = zeros(count + 2);
    this.pivots = zeros(count + 1);
    this.positionOfNode = zeros(graph.size);
    this.panelOfPair = zeros(0);
    this.rowStarts = zeros(count + 2);
    this.rows = zeros(0);

    const nodes = copyOf(panels.nodes, graph.size);
    for (let v = free; v < graph.size; v++) nodes[v] = v;
    for (let p = 0; p <= count; p++) {
      for (let i = panels.starts[p]; i < (p < count ? panels.starts[p + 1] : graph.size); i++) {
        this.positionOfNode[nodes[i]] = 2 * this.firstPair[p] + this.pivots[p];
        this.pivots[p] += graph.weights[nodes[i]];
      }
      this.firstPair[p + 1] = this.firstPair[p] + ((this.pivots[p] + 1) >> 1);
    }
    this.panelOfPair = zeros(this.firstPair[count + 1]);
    for (let p = 0; p <= count; p++) {
      for (let i = this.firstPair[p]; i < this.firstPair[p + 1]; i++) this.panelOfPair[i] = p;
    }

    this.traceRows(graph, nodes, false);
    accumulate(this.rowStarts);
    this.rows = zeros(this.rowStarts[count + 1]);
    this.traceRows(graph, nodes, true);
  }

  /** Columns of a panel, with the padding. */
  width(panel: i32): i32 {
    return 2 * (this.firstPair[panel + 1] - this.firstPair[panel]);
  }

  /** Counts or records each pair of rows in the panels on the tree paths up from its entries. */
  private traceRows(graph: Graph, nodes: Ints, record: bool): void {
    const parent = filled(this.count, NONE);
    const visitor = filled(this.count, NONE);
    const next = copyOf(this.rowStarts, this.count);
    for (let i = 0; i < graph.size; i++) {
      const v = nodes[i];
      const first = this.positionOfNode[v];
      const own = this.panelOfPair[first >> 1];
      for (let pair = first >> 1; 2 * pair < first + graph.weights[v]; pair++) {
        for (let e = graph.starts[v], end = graph.starts[v + 1]; e < end; e++) {
          let p = this.panelOfPair[this.positionOfNode[graph.neighbours[e]] >> 1];
          for (; p < own && visitor[p] !== pair; p = parent[p]) {
            visitor[p] = pair;
            if (parent[p] === NONE) parent[p] = own;
            if (record) this.rows[next[p]++] = pair;
            else this.rowStarts[p + 1]++;
          }
        }
      }
    }
  }
}
