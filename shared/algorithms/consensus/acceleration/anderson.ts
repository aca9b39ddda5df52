/** The coordinator's part of Anderson acceleration. It sees only sums of inner products. */
import { packedAt, solveDefinite } from '../../../numerics/linalg/cholesky.js';
import type { Resumable, Snapshot } from '../../algorithm.js';

/** A rejected point still tells the slope, but this many in a row mean that the history misleads. */
const MAX_REJECTIONS = 2;
/** Of the squared residual. It is above 1 because the residual stays level along a valley. */
const MAX_GROWTH = 1.2;
/** Added to the diagonal of the normal equations, as a share of it. Released runs keep theirs. */
const REGULARIZATION = { guarded: 1e-3, unguarded: 1e-10 };

export class Anderson implements Resumable {
  /** For `History.combine`: where the next round starts. */
  weights: Float64Array = new Float64Array(0);
  /** The agents are to forget all but that point. */
  restart = false;
  /** The points rejected since the last accepted one. */
  rejections = 0;
  private extrapolated = false;

  constructor(private readonly guarded: boolean) {}

  /** The steps that the agents will hold after the next round, if it is not the first. */
  nextSteps(memory: number): number {
    return this.restart ? 1 : Math.min(memory, this.weights.length + 1);
  }

  /** Chooses the next start from the sums of `History.products`. */
  update(gram: Float64Array, squares: Float64Array, failed: boolean): void {
    const steps = squares.length - 1;
    const worse = squares[steps] > MAX_GROWTH * squares[steps - this.rejections - 1];
    const rejected = this.extrapolated && (failed || worse);
    this.rejections = rejected ? this.rejections + 1 : 0;

    // The weights that lead back from the newest point to the last accepted one.
    const accepted = new Float64Array(steps).fill(1, steps - this.rejections);
    const trusted = steps > 0 && this.rejections < MAX_REJECTIONS && !failed;
    const regularization = this.guarded ? REGULARIZATION.guarded : REGULARIZATION.unguarded;
    const best = trusted ? leastResidual(gram, accepted, regularization) : undefined;
    this.extrapolated = best !== undefined;
    this.restart = !this.extrapolated;
    this.weights = best ?? accepted;
  }

  snapshot(): Snapshot {
    const state = Float64Array.of(Number(this.restart), this.rejections, Number(this.extrapolated));
    return { weights: this.weights.slice(), state };
  }

  restore({ weights, state }: Snapshot): void {
    this.weights = weights;
    this.restart = state[0] === 1;
    this.rejections = state[1];
    this.extrapolated = state[2] === 1;
  }
}

/** The inner product of vector `i` of the Gram matrix with the residual at `weights`. */
function productWithResidual(gram: Float64Array, i: number, weights: Float64Array): number {
  const newest = gram[packedAt(i, weights.length)];
  return weights.reduce((sum, weight, k) => sum - weight * gram[packedAt(i, k)], newest);
}

/** The weights with the least residual. Where steps repeat one another, the nearest to `base`. */
function leastResidual(
  gram: Float64Array,
  base: Float64Array,
  regularization: number,
): Float64Array | undefined {
  const normal = gram.slice(0, packedAt(base.length, 0));
  base.forEach((_, k) => (normal[packedAt(k, k)] *= 1 + regularization));
  const rhs = base.map((_, k) => productWithResidual(gram, k, base));
  return solveDefinite(normal, rhs)?.map((change, k) => base[k] + change);
}
