import { Ints, zeros } from '../../../../numerics/linalg/assembly/ints';
import { Level } from './level';

/**
 * Tracks the nodes that have a neighbour in an earlier part. They are the buses that areas share
 * under `ipm`, and its coordinator's work grows with the cube of their count.
 */
export class Separator {
  /** Each node's count of neighbours in earlier parts. */
  private earlier: Ints;

  constructor(
    private level: Level,
    private partOf: Ints,
  ) {
    this.earlier = zeros(level.size);
    for (let v = 0; v < level.size; v++) this.earlier[v] = this.countEarlier(v, partOf[v]);
  }

  /** How many nodes the separator would gain if `v` moved. */
  growth(v: i32, target: i32): i32 {
    const level = this.level;
    const earlier = this.earlier;
    let growth = i32(this.countEarlier(v, target) > 0) - i32(earlier[v] > 0);
    for (let e = level.starts[v], end = level.starts[v + 1]; e < end; e++) {
      const u = level.neighbours[e];
      growth += i32(earlier[u] + this.changeAt(u, v, target) > 0) - i32(earlier[u] > 0);
    }
    return growth;
  }

  /** To be called before `partOf` changes. */
  move(v: i32, target: i32): void {
    const level = this.level;
    this.earlier[v] = this.countEarlier(v, target);
    for (let e = level.starts[v], end = level.starts[v + 1]; e < end; e++) {
      this.earlier[level.neighbours[e]] += this.changeAt(level.neighbours[e], v, target);
    }
  }

  private countEarlier(v: i32, part: i32): i32 {
    const level = this.level;
    let count = 0;
    for (let e = level.starts[v], end = level.starts[v + 1]; e < end; e++) {
      count += i32(this.partOf[level.neighbours[e]] < part);
    }
    return count;
  }

  /** In the count of `u`, when its neighbour `v` moves. */
  private changeAt(u: i32, v: i32, target: i32): i32 {
    return i32(target < this.partOf[u]) - i32(this.partOf[v] < this.partOf[u]);
  }
}
