/** An agent's part of Anderson acceleration: its latest points, and their inner products. */
import { packedAt } from '../../../numerics/linalg/cholesky.js';
import { prefixed, withPrefix } from '../../../support/snapshot.js';
import type { Resumable, Snapshot } from '../../algorithm.js';
import type { Point } from '../point.js';

const POINT_FIELDS = ['targets', 'duals', 'primalResiduals', 'dualResiduals'] as const;
const MEMORY = { shortest: 20, longest: 80 };

/**
 * The steps kept in a round: half the rounds so far. Old points mislead while limits still change
 * sides, and speed up a long run's end. An answer to the coordinator grows with their square.
 */
export function memoryAt(round: number): number {
  return Math.min(Math.max(Math.floor(round / 2), MEMORY.shortest), MEMORY.longest);
}
/**
 * An extrapolation stands for at most the inverse of this many plain rounds. Along a flat or
 * slightly concave valley, an undamped one would leap anywhere, uphill too.
 */
const DAMPING = 0.01;

export class History implements Resumable {
  /** Oldest first. Step `k` leads from point `k` to point `k + 1`. */
  private points: Point[] = [];

  get steps(): number {
    return Math.max(0, this.points.length - 1);
  }

  get newest(): Point | undefined {
    return this.points.at(-1);
  }

  clear(): void {
    this.points = [];
  }

  add(point: Point, memory: number): void {
    if (this.points.push(point) > memory + 1) this.points.shift();
  }

  restartFrom(point: Point): void {
    this.points = [point];
  }

  /** The newest point, less `weights[k]` times each step `k`. */
  combine(weights: Float64Array): Point {
    const { points } = this;
    const combination = { ...points[this.steps] };
    for (const field of POINT_FIELDS) {
      const sum = (combination[field] = combination[field].slice());
      weights.forEach((weight, step) => {
        const [from, to] = [points[step][field], points[step + 1][field]];
        for (let k = 0; k < sum.length; k++) sum[k] -= weight * (to[k] - from[k]);
      });
    }
    return combination;
  }

  /**
   * This area's share of what the coordinator needs, in the norm `ρ·primal² + dual²/ρ`. `squares`
   * has each point's squared residual. `gram` is a packed triangle of inner products: of each
   * step's damped change of residual and, last, the newest residual.
   */
  products(penalties: Float64Array): { gram: Float64Array; squares: Float64Array } {
    const roots = penalties.map(Math.sqrt);
    const residuals = this.points.map(({ primalResiduals, dualResiduals }) => {
      const vector = new Float64Array(2 * roots.length);
      for (let k = 0; k < roots.length; k++) {
        vector[2 * k] = primalResiduals[k] * roots[k];
        vector[2 * k + 1] = dualResiduals[k] / roots[k];
      }
      return vector;
    });
    const squares = Float64Array.from(residuals, (residual) => dot(residual, residual));
    for (let step = 0; step < this.steps; step++) {
      const [from, to] = [this.points[step], this.points[step + 1]];
      const [change, next] = [residuals[step], residuals[step + 1]];
      // A primal residual moves the dual, and a dual residual moves the target.
      for (let k = 0; k < roots.length; k++) {
        const dualMove = (to.duals[k] - from.duals[k]) / roots[k];
        const targetMove = (to.targets[k] - from.targets[k]) * roots[k];
        change[2 * k] = next[2 * k] - change[2 * k] - DAMPING * dualMove;
        change[2 * k + 1] = next[2 * k + 1] - change[2 * k + 1] - DAMPING * targetMove;
      }
    }
    const gram = new Float64Array(packedAt(residuals.length, 0));
    for (let i = 0; i < residuals.length; i++) {
      for (let j = 0; j <= i; j++) gram[packedAt(i, j)] = dot(residuals[i], residuals[j]);
    }
    return { gram, squares };
  }

  snapshot(): Snapshot {
    const parts = this.points.map((point, k) => prefixed(`${k}`, { ...point }));
    return Object.assign({ count: Float64Array.of(parts.length) }, ...parts) as Snapshot;
  }

  restore(snapshot: Snapshot): void {
    this.points = Array.from({ length: snapshot.count[0] }, (_, k) => {
      const { targets, duals, primalResiduals, dualResiduals } = withPrefix(`${k}`, snapshot);
      return { targets, duals, primalResiduals, dualResiduals };
    });
  }
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
  return sum;
}
