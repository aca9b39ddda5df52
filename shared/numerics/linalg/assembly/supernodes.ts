import { Graph } from './graph';
import { copyOf, filled, Ints, NONE, zeros } from './ints';

/** Wider supernodes are cut between nodes, which leaves most of their work to the update kernel. */
const PANEL_WIDTH = 32;

/** Nodes in their order of elimination, in runs that are each factored as one dense panel. */
export class Panels {
  constructor(
    public count: i32,
    /** Panel `p` has the nodes from `starts[p]` up to `starts[p + 1]`. */
    public starts: Ints,
    public nodes: Ints,
  ) {}
}

/** Regroups an order into panels, with the same fill but for zeros that save time. */
export function formPanels(graph: Graph, order: Ints): Panels {
  const free = order.length;
  const parent = filled(free, NONE);
  const height = zeros(free);
  traceFill(graph, order, parent, height);
  const width = zeros(free);
  for (let k = 0; k < free; k++) width[k] = graph.weights[order[k]];
  const top = amalgamate(parent, width, height);
  return cutIntoPanels(graph, order, top, postorder(parent, top));
}

/** Finds, by place in the order, the elimination tree and the weight of the rows below each node. */
function traceFill(graph: Graph, order: Ints, parent: Ints, height: Ints): void {
  const free = order.length;
  const place = filled(graph.size, graph.size);
  for (let k = 0; k < free; k++) place[order[k]] = k;
  const visitor = filled(free, NONE);
  for (let row = 0; row < graph.size; row++) {
    const v = row < free ? order[row] : row;
    const weight = graph.weights[v];
    for (let e = graph.starts[v], end = graph.starts[v + 1]; e < end; e++) {
      let k = place[graph.neighbours[e]];
      for (; k !== NONE && k < row && visitor[k] !== row; k = parent[k]) {
        visitor[k] = row;
        height[k] += weight;
        if (parent[k] === NONE && row < free) parent[k] = row;
      }
    }
  }
}

/** The time to factor a supernode, in multiply-adds of the update kernel. A rough model. */
function cost(width: i32, height: i32): f64 {
  const p = <f64>((width + 1) & ~1);
  const r = <f64>height;
  const block = min(p, <f64>PANEL_WIDTH);
  return (
    200 +
    0.5 * r * r * (p + 2) +
    r * p * (0.5 * p + 8) +
    (p * (p * p)) / 6 +
    p * block * (block + 8)
  );
}

/** Merges each child into its parent where that is faster. Returns each node's supernode's top. */
function amalgamate(parent: Ints, width: Ints, height: Ints): Ints {
  const free = parent.length;
  const top = zeros(free);
  for (let k = 0; k < free; k++) {
    const up = parent[k];
    top[k] = k;
    if (up === NONE) continue;
    const addsNoZeros = height[k] === width[up] + height[up];
    const apart = cost(width[k], height[k]) + cost(width[up], height[up]);
    if (addsNoZeros || cost(width[k] + width[up], height[up]) <= apart) {
      width[up] += width[k];
      top[k] = up;
    }
  }
  for (let k = free - 1; k >= 0; k--) top[k] = top[top[k]];
  return top;
}

/** The nodes with each subtree, and each supernode at its end, in one run: a cache-friendly order. */
function postorder(parent: Ints, top: Ints): Ints {
  const free = parent.length;
  const own = zeros(free);
  for (let k = 0; k < free; k++) own[top[k]]++;
  const subtree = copyOf(own, free);
  for (let k = 0; k < free; k++) {
    if (top[k] === k && parent[k] !== NONE) subtree[top[parent[k]]] += subtree[k];
  }
  // Places are handed out backwards: `ownEnd` for a supernode's nodes, `childEnd` for its children.
  const ownEnd = zeros(free);
  const childEnd = zeros(free);
  const sequence = zeros(free);
  let rootEnd = free;
  for (let k = free - 1; k >= 0; k--) {
    if (top[k] === k) {
      const isRoot = parent[k] === NONE;
      ownEnd[k] = isRoot ? rootEnd : childEnd[top[parent[k]]];
      if (isRoot) rootEnd -= subtree[k];
      else childEnd[top[parent[k]]] -= subtree[k];
      childEnd[k] = ownEnd[k] - own[k];
    }
    sequence[--ownEnd[top[k]]] = k;
  }
  return sequence;
}

function cutIntoPanels(graph: Graph, order: Ints, top: Ints, sequence: Ints): Panels {
  const free = order.length;
  const starts = zeros(free + 1);
  const nodes = zeros(free);
  let count = 0;
  let width = 0;
  for (let i = 0; i < free; i++) {
    nodes[i] = order[sequence[i]];
    const weight = graph.weights[nodes[i]];
    if (i === 0 || top[sequence[i]] !== top[sequence[i - 1]] || width + weight > PANEL_WIDTH) {
      starts[count++] = i;
      width = 0;
    }
    width += weight;
  }
  starts[count] = free;
  return new Panels(count, starts, nodes);
}
