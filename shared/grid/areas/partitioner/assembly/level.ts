import { accumulate, copyOf, Ints, zeros } from '../../../../numerics/linalg/assembly/ints';

/** A graph whose nodes stand for connected sets of buses, and whose edges for sets of bus pairs. */
export class Level {
  constructor(
    public size: i32,
    public starts: Ints,
    public neighbours: Ints,
    public edgeWeights: Ints,
    public weights: Ints,
  ) {}

  /** The graph of the clusters `0 … count − 1`. */
  contract(clusterOf: Ints, count: i32): Level {
    const weights = zeros(count);
    const firstMember = zeros(count + 1);
    for (let v = 0; v < this.size; v++) {
      weights[clusterOf[v]] += this.weights[v];
      firstMember[clusterOf[v] + 1]++;
    }
    accumulate(firstMember);
    const members = zeros(this.size);
    const next = copyOf(firstMember, count);
    for (let v = 0; v < this.size; v++) members[next[clusterOf[v]]++] = v;

    const starts = zeros(count + 1);
    const neighbours = zeros(this.starts[this.size]);
    const edgeWeights = zeros(neighbours.length);
    // One past the latest edge that leads to each cluster.
    const edgeEnd = zeros(count);
    let edges = 0;
    for (let c = 0; c < count; c++) {
      for (let m = firstMember[c]; m < firstMember[c + 1]; m++) {
        for (let e = this.starts[members[m]], end = this.starts[members[m] + 1]; e < end; e++) {
          const other = clusterOf[this.neighbours[e]];
          if (other === c) continue;
          if (edgeEnd[other] <= starts[c]) {
            neighbours[edges++] = other;
            edgeEnd[other] = edges;
          }
          edgeWeights[edgeEnd[other] - 1] += this.edgeWeights[e];
        }
      }
      starts[c + 1] = edges;
    }
    return new Level(count, starts, neighbours, edgeWeights, weights);
  }

  cut(partOf: Ints): i32 {
    let twice = 0;
    for (let v = 0; v < this.size; v++) {
      for (let e = this.starts[v], end = this.starts[v + 1]; e < end; e++) {
        if (partOf[this.neighbours[e]] !== partOf[v]) twice += this.edgeWeights[e];
      }
    }
    return twice / 2;
  }
}
