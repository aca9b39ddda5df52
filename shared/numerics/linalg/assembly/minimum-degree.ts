import { Graph, identity } from './graph';
import { Heap } from './heap';
import { copyOf, filled, Ints, NONE, zeros } from './ints';

/**
 * A fill-reducing order of the first `free` nodes. The others stay to the end, but count in the
 * degrees.
 */
export function orderByMinimumDegree(graph: Graph, free: i32): Ints {
  return new Elimination(graph, free).run();
}

/**
 * Approximate minimum degree after Amestoy, Davis and Duff. An eliminated node becomes an
 * *element*, which stands for the clique of its neighbours; the nodes left are *variables*.
 */
class Elimination {
  /** Of a variable with all that were merged into it; 0 once it is gone. */
  private weight: Ints;
  /** A variable's list, at `graph.starts`: first its elements, then its variables. */
  private lists: Ints;
  private listLength: Ints;
  private elementCount: Ints;
  /** An upper bound on the weight of a variable's neighbours. */
  private degree: Ints;

  /** The variables of all elements. */
  private members: Ints;
  private memberCount: i32 = 0;
  private firstMember: Ints;
  private endMember: Ints;
  /** Weight of an element's variables; 0 once another has absorbed it. */
  private cliqueWeight: Ints;
  /** The part of that weight that lies outside the newest element. */
  private outside: Ints;

  /** Merged variables form a chain, which is ordered together. */
  private nextMerged: Ints;
  private lastMerged: Ints;
  private bucketOf: Ints;
  private bucketHead: Ints;
  private bucketNext: Ints;
  private marks: Ints;
  private mark: i32 = 0;

  private queue: Heap;
  private updates: i32 = 0;
  private remainingWeight: i32 = 0;
  private order: Ints;
  private ordered: i32 = 0;

  constructor(
    private graph: Graph,
    private free: i32,
  ) {
    const size = graph.size;
    this.weight = copyOf(graph.weights, size);
    this.lists = copyOf(graph.neighbours, graph.starts[size]);
    this.listLength = zeros(size);
    this.elementCount = zeros(size);
    this.degree = zeros(size);
    this.members = zeros(4 * size);
    this.firstMember = zeros(size);
    this.endMember = zeros(size);
    this.cliqueWeight = zeros(size);
    this.outside = zeros(size);
    this.nextMerged = filled(size, NONE);
    this.lastMerged = identity(size);
    this.bucketOf = zeros(size);
    this.bucketHead = filled(size, NONE);
    this.bucketNext = zeros(size);
    this.marks = zeros(size);
    this.queue = new Heap(size);
    this.order = zeros(free);
  }

  run(): Ints {
    const hubs = this.setHubsAside();
    for (let v = this.graph.size - 1; v >= 0; v--) if (this.weight[v] > 0) this.enter(v);
    while (this.queue.size > 0) {
      const pivot = this.queue.top();
      this.retire(pivot);
      this.formElement(pivot);
      this.measureOverlaps(pivot);
      this.pruneLists(pivot);
      this.mergeTwins(pivot);
      this.updateDegrees(pivot);
    }
    for (let v = 0; v < this.free; v++) if (hubs[v]) this.order[this.ordered++] = v;
    return this.order;
  }

  /** A node with far more neighbours than the rest would make the time quadratic: it goes last. */
  private setHubsAside(): Ints {
    const size = this.graph.size;
    const starts = this.graph.starts;
    const limit = 10 * max(<i32>sqrt(<f64>size), starts[size] / max(size, 1));
    const hubs = zeros(size);
    for (let v = 0; v < size; v++) {
      this.listLength[v] = starts[v + 1] - starts[v];
      hubs[v] = i32(this.listLength[v] > limit);
      if (hubs[v]) this.weight[v] = 0;
    }
    return hubs;
  }

  private enter(v: i32): void {
    let degree = 0;
    for (let k = this.graph.starts[v], end = k + this.listLength[v]; k < end; k++) {
      degree += this.weight[this.lists[k]];
    }
    this.degree[v] = degree;
    this.remainingWeight += this.weight[v];
    this.enqueue(v);
  }

  /** Ties go to the latest update, which keeps the elimination in one neighbourhood. */
  private enqueue(v: i32): void {
    if (v < this.free) this.queue.set(v, (i64(this.degree[v]) << 32) - ++this.updates);
  }

  /** Gives a variable, and those merged into it, the next places in the order. */
  private retire(v: i32): void {
    for (let u = v; u !== NONE; u = this.nextMerged[u]) this.order[this.ordered++] = u;
    this.remainingWeight -= this.weight[v];
    this.weight[v] = 0;
    this.queue.remove(v);
  }

  /** Gathers and marks the pivot's neighbours, and absorbs its elements. */
  private formElement(pivot: i32): void {
    if (this.memberCount + this.graph.size > this.members.length) {
      this.members = copyOf(this.members, 2 * this.members.length);
    }
    this.mark++;
    this.firstMember[pivot] = this.memberCount;
    const start = this.graph.starts[pivot];
    const split = start + this.elementCount[pivot];
    let total = this.gather(this.lists, split, start + this.listLength[pivot]);
    for (let k = start; k < split; k++) {
      const element = this.lists[k];
      if (this.cliqueWeight[element] === 0) continue;
      total += this.gather(this.members, this.firstMember[element], this.endMember[element]);
      this.cliqueWeight[element] = 0;
    }
    this.endMember[pivot] = this.memberCount;
    this.cliqueWeight[pivot] = total;
  }

  private gather(source: Ints, start: i32, end: i32): i32 {
    let total = 0;
    for (let k = start; k < end; k++) {
      const v = source[k];
      if (this.weight[v] === 0 || this.marks[v] === this.mark) continue;
      this.marks[v] = this.mark;
      this.members[this.memberCount++] = v;
      total += this.weight[v];
    }
    return total;
  }

  private measureOverlaps(pivot: i32): void {
    for (let m = this.firstMember[pivot]; m < this.memberCount; m++) {
      const v = this.members[m];
      for (let k = this.graph.starts[v], end = k + this.elementCount[v]; k < end; k++) {
        const element = this.lists[k];
        if (this.marks[element] !== this.mark) {
          this.marks[element] = this.mark;
          this.outside[element] = this.cliqueWeight[element];
        }
        this.outside[element] -= this.weight[v];
      }
    }
  }

  private pruneLists(pivot: i32): void {
    for (let m = this.firstMember[pivot]; m < this.memberCount; m++) {
      const v = this.members[m];
      const beyond = this.prune(v, pivot);
      if (beyond === 0 && v < this.free) {
        // Its neighbours all lie in the new element, so eliminating it now adds no fill.
        this.cliqueWeight[pivot] -= this.weight[v];
        this.retire(v);
      } else {
        this.degree[v] = min(this.degree[v], beyond);
        this.bucketNext[v] = this.bucketHead[this.bucketOf[v]];
        this.bucketHead[this.bucketOf[v]] = v;
      }
    }
  }

  /**
   * Replaces what the new element covers in a variable's list by that element, and hashes the
   * list. Returns a bound on the weight of the neighbours beyond the element.
   */
  private prune(v: i32, pivot: i32): i32 {
    const lists = this.lists;
    const start = this.graph.starts[v];
    let kept = start;
    let beyond: i64 = 0;
    let hash: u32 = 0;
    let k = start;
    for (const end = start + this.elementCount[v]; k < end; k++) {
      const element = lists[k];
      if (this.outside[element] <= 0) {
        this.cliqueWeight[element] = 0;
        continue;
      }
      beyond += this.outside[element];
      hash += element;
      lists[kept++] = element;
    }
    const split = kept;
    for (const end = start + this.listLength[v]; k < end; k++) {
      const u = lists[k];
      if (this.weight[u] === 0 || this.marks[u] === this.mark) continue;
      beyond += this.weight[u];
      hash += u;
      lists[kept++] = u;
    }
    // There is room: the pivot, or an element that it absorbed, has just left the list.
    lists[kept] = lists[split];
    lists[split] = pivot;
    this.elementCount[v] = split + 1 - start;
    this.listLength[v] = kept + 1 - start;
    this.bucketOf[v] = hash % <u32>this.graph.size;
    return <i32>min(beyond, <i64>this.remainingWeight);
  }

  /** Merges variables of the new element that have the same list. */
  private mergeTwins(pivot: i32): void {
    for (let m = this.firstMember[pivot]; m < this.memberCount; m++) {
      const bucket = this.bucketOf[this.members[m]];
      for (let v = this.bucketHead[bucket]; v !== NONE; v = this.bucketNext[v]) {
        if (this.weight[v] > 0 && this.bucketNext[v] !== NONE) this.absorbTwinsOf(v);
      }
      this.bucketHead[bucket] = NONE;
    }
  }

  private absorbTwinsOf(v: i32): void {
    const length = this.listLength[v];
    const mark = ++this.mark;
    for (let k = this.graph.starts[v], end = k + length; k < end; k++) {
      this.marks[this.lists[k]] = mark;
    }
    for (let u = this.bucketNext[v]; u !== NONE; u = this.bucketNext[u]) {
      if (this.weight[u] === 0 || this.listLength[u] !== length) continue;
      if (i32(u < this.free) !== i32(v < this.free)) continue;
      let k = this.graph.starts[u];
      const end = k + length;
      while (k < end && this.marks[this.lists[k]] === mark) k++;
      if (k < end) continue;
      this.weight[v] += this.weight[u];
      this.weight[u] = 0;
      this.queue.remove(u);
      this.nextMerged[this.lastMerged[v]] = u;
      this.lastMerged[v] = this.lastMerged[u];
    }
  }

  private updateDegrees(pivot: i32): void {
    let kept = this.firstMember[pivot];
    for (let m = kept; m < this.memberCount; m++) {
      const v = this.members[m];
      const weight = this.weight[v];
      if (weight === 0) continue;
      this.members[kept++] = v;
      const joined = this.cliqueWeight[pivot] - weight;
      this.degree[v] = min(this.degree[v] + joined, this.remainingWeight - weight);
      this.enqueue(v);
    }
    this.endMember[pivot] = this.memberCount = kept;
  }
}
