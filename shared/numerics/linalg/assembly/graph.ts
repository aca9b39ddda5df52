import { accumulate, copyOf, filled, Ints, NONE, zeros } from './ints';

/** An undirected graph with no loops or repeated edges. */
export class Graph {
  constructor(
    public size: i32,
    /** Node `v` has the neighbours from `starts[v]` up to `starts[v + 1]`. */
    public starts: Ints,
    public neighbours: Ints,
    public weights: Ints,
  ) {}
}

/** The graph that joins `nodeOf[from[k]]` to `nodeOf[to[k]]`. A node weighs its member count. */
export function quotientGraph(size: i32, nodeOf: Ints, from: Ints, to: Ints): Graph {
  const weights = zeros(size);
  for (let i = 0, n = nodeOf.length; i < n; i++) weights[nodeOf[i]]++;

  // Repeats tend to come close together, so remembering each node's last edge drops most of them.
  const ends = zeros(2 * from.length);
  const starts = zeros(size + 1);
  const latest = filled(size, NONE);
  let count = 0;
  for (let k = 0, n = from.length; k < n; k++) {
    const a = nodeOf[from[k]];
    const b = nodeOf[to[k]];
    if (a === b || latest[a] === b) continue;
    latest[a] = b;
    latest[b] = a;
    starts[a + 1]++;
    starts[b + 1]++;
    ends[count++] = a;
    ends[count++] = b;
  }
  accumulate(starts);
  const neighbours = zeros(count);
  const next = copyOf(starts, size);
  for (let k = 0; k < count; k++) neighbours[next[ends[k]]++] = ends[k ^ 1];
  dropRepeats(size, starts, neighbours);
  return new Graph(size, starts, neighbours, weights);
}

function dropRepeats(size: i32, starts: Ints, neighbours: Ints): void {
  const seenBy = filled(size, NONE);
  let kept = 0;
  for (let v = 0, k = 0; v < size; v++) {
    for (const end = starts[v + 1]; k < end; k++) {
      const u = neighbours[k];
      if (seenBy[u] === v) continue;
      seenBy[u] = v;
      neighbours[kept++] = u;
    }
    starts[v + 1] = kept;
  }
}

/** `0, 1, …, length − 1`. */
export function identity(length: i32): Ints {
  const array = zeros(length);
  for (let i = 0; i < length; i++) array[i] = i;
  return array;
}
