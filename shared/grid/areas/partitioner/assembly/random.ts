import { identity } from '../../../../numerics/linalg/assembly/graph';
import { Ints } from '../../../../numerics/linalg/assembly/ints';

/** Marsaglia's xorshift with a fixed seed, so equal graphs get equal partitions. */
export class Random {
  private state: u32 = 0x9e3779b9;

  below(limit: i32): i32 {
    return <i32>((<u64>this.bits() * <u64>limit) >> 32);
  }

  /** Close to an exponential variate of mean 1: a float's bits are about its logarithm. */
  exponential(): f64 {
    const logarithm = f64(reinterpret<i32>(f32(this.bits()))) / f64(1 << 23) - 127;
    return Math.LN2 * (32 - logarithm);
  }

  permutation(length: i32): Ints {
    const order = identity(length);
    for (let i = 1; i < length; i++) {
      const j = this.below(i + 1);
      order[i] = order[j];
      order[j] = i;
    }
    return order;
  }

  private bits(): u32 {
    this.state ^= this.state << 13;
    this.state ^= this.state >> 17;
    this.state ^= this.state << 5;
    return this.state;
  }
}
