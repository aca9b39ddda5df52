import { identity } from '../../../../numerics/linalg/assembly/graph';
import { Heap } from '../../../../numerics/linalg/assembly/heap';
import { copyOf, filled, Ints, NONE, zeros } from '../../../../numerics/linalg/assembly/ints';
import { Level } from './level';
import { Random } from './random';

/** Connected sets of nodes, which grow by joining along edges. */
export class Clusters {
  count: i32;
  /** A cluster is named by the first of its chain of members. */
  private leader: Ints;
  private nextMember: Ints;
  private weights: Ints;
  private ties: Ints;
  private tied: Ints;

  constructor(private level: Level) {
    this.count = level.size;
    this.leader = identity(level.size);
    this.nextMember = filled(level.size, NONE);
    this.weights = copyOf(level.weights, level.size);
    this.ties = zeros(level.size);
    this.tied = zeros(level.size);
  }

  /** Joins each node that is still alone to a neighbour, radial ends first. */
  pairUp(maxWeight: i32, fewest: i32, random: Random): void {
    const level = this.level;
    const order = random.permutation(level.size);
    for (let pass = 0; pass < 2; pass++) {
      for (let i = 0; i < level.size && this.count > fewest; i++) {
        const v = order[i];
        if (pass === 0 && level.starts[v + 1] - level.starts[v] > 1) continue;
        if (this.leader[v] === v && this.nextMember[v] === NONE) this.join(v, maxWeight);
      }
    }
  }

  /** Joins the lightest cluster to a neighbour until `count` are left. */
  mergeDownTo(count: i32, random: Random): void {
    const queue = new Heap(this.level.size);
    for (let v = 0; v < this.level.size; v++) queue.set(v, this.rank(v, random));
    while (this.count > count) {
      const lightest = queue.top();
      queue.remove(lightest);
      const joined = this.join(lightest, i32.MAX_VALUE);
      queue.set(joined, this.rank(joined, random));
    }
  }

  /** Each node's cluster, numbered from 0. */
  numbers(): Ints {
    const numbers = zeros(this.level.size);
    for (let v = 0, next = 0; v < numbers.length; v++)
      if (this.leader[v] === v) numbers[v] = next++;
    for (let v = 0; v < numbers.length; v++) numbers[v] = numbers[this.leader[v]];
    return numbers;
  }

  /** The weight, blurred so that each attempt differs. */
  private rank(cluster: i32, random: Random): i64 {
    return <i64>this.weights[cluster] * (256 + random.below(128));
  }

  /** Joins a cluster to the neighbour with the most edges to it for its weight, and returns that. */
  private join(cluster: i32, maxWeight: i32): i32 {
    const level = this.level;
    let tiedCount = 0;
    for (let v = cluster; v !== NONE; v = this.nextMember[v]) {
      for (let e = level.starts[v], end = level.starts[v + 1]; e < end; e++) {
        const other = this.leader[level.neighbours[e]];
        if (other === cluster) continue;
        if (this.ties[other] === 0) this.tied[tiedCount++] = other;
        this.ties[other] += level.edgeWeights[e];
      }
    }
    let best = NONE;
    let bestRating = 0.0;
    for (let i = 0; i < tiedCount; i++) {
      const other = this.tied[i];
      const rating = <f64>this.ties[other] / <f64>this.weights[other];
      this.ties[other] = 0;
      if (rating > bestRating && this.weights[other] + this.weights[cluster] <= maxWeight) {
        best = other;
        bestRating = rating;
      }
    }
    if (best === NONE) return NONE;

    let last = cluster;
    for (let v = cluster; v !== NONE; v = this.nextMember[v]) {
      this.leader[v] = best;
      last = v;
    }
    this.nextMember[last] = this.nextMember[best];
    this.nextMember[best] = cluster;
    this.weights[best] += this.weights[cluster];
    this.count--;
    return best;
  }
}
