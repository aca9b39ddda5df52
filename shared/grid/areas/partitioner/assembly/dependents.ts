import { Ints, zeros } from '../../../../numerics/linalg/assembly/ints';
import { Level } from './level';

/** Finds the nodes that must leave a part along with a given one, for the rest to stay connected. */
export class Dependents {
  /** The result: the given node first. */
  nodes: Ints;
  /** Nodes that the latest search reached have `origin` plus the number of their search here. */
  private labels: Ints;
  private origin: i32 = 1;
  /** Union-find over the searches, and how many nodes each still has to visit. */
  private joinedTo: Ints;
  private pending: Ints;

  constructor(private level: Level) {
    this.nodes = zeros(level.size);
    this.labels = zeros(level.size);
    this.joinedTo = zeros(level.size);
    this.pending = zeros(level.size);
  }

  /**
   * Searches from all of the node's neighbours at once, until at most one search is open. That one
   * stays; those that ran out are cut off. Returns the number of `nodes`.
   */
  find(node: i32, partOf: Ints): i32 {
    const level = this.level;
    const nodes = this.nodes;
    const labels = this.labels;
    const part = partOf[node];
    const origin = this.origin;
    let reached = 0;
    nodes[reached++] = node;
    for (let e = level.starts[node], end = level.starts[node + 1]; e < end; e++) {
      const u = level.neighbours[e];
      if (partOf[u] !== part) continue;
      labels[u] = origin + reached;
      this.joinedTo[reached] = reached;
      this.pending[reached] = 1;
      nodes[reached++] = u;
    }
    this.origin += reached;

    let anyCutOff = false;
    for (let i = 1, open = reached - 1; open > 1; i++) {
      const v = nodes[i];
      const search = this.root(labels[v] - origin);
      for (let e = level.starts[v], end = level.starts[v + 1]; e < end; e++) {
        const u = level.neighbours[e];
        if (partOf[u] !== part || u === node) continue;
        if (labels[u] < origin) {
          labels[u] = origin + search;
          nodes[reached++] = u;
          this.pending[search]++;
          continue;
        }
        const met = this.root(labels[u] - origin);
        if (met === search) continue;
        this.joinedTo[met] = search;
        this.pending[search] += this.pending[met];
        open--;
      }
      if (--this.pending[search] === 0 && open > 1) {
        this.pending[search] = -1;
        anyCutOff = true;
        open--;
      }
    }

    let count = 1;
    for (let i = 1; anyCutOff && i < reached; i++) {
      if (this.pending[this.root(labels[nodes[i]] - origin)] < 0) nodes[count++] = nodes[i];
    }
    return count;
  }

  private root(search: i32): i32 {
    while (this.joinedTo[search] !== search) {
      search = this.joinedTo[search] = this.joinedTo[this.joinedTo[search]];
    }
    return search;
  }
}
