/**
 * ALADIN's globalization. A step with damping τ is a linearized implicit Euler step of length 1/τ
 * along ADMM's own direction: Newton's for τ → 0, and a short ADMM step for a large τ. The damping
 * follows how well the areas' sensitivities predicted the last step's result.
 */
import type { Resumable, Snapshot } from '../algorithm.js';

/** Steps damped this much are as safe as ADMM's, and are never rejected. */
const SAFE = 2;
const MIN_DAMPING = 1e-6;
/** The prediction error aimed at, as a share of the residual before the step. */
const AIM = 0.7;
/** The aim is halved after this many rounds without a new best residual, and so on. */
const PATIENCE = 15;
/** A step that multiplies the residual by more than this is rejected. */
const LARGEST_GROWTH = 10;
/** The most that one round multiplies the damping by, or divides it by. */
const RAISE = 4;
const LOWER = 3;

export class Damping implements Resumable {
  private best = Infinity;
  private stalled = 0;

  constructor(public value: number) {}

  get safe(): boolean {
    return this.value >= SAFE;
  }

  get hasStalled(): boolean {
    return this.stalled >= PATIENCE;
  }

  raise(): void {
    this.value *= RAISE;
  }

  /** Whether to accept the last step, given the residual's norms and that of its prediction error. */
  review(before: number, after: number, error: number): boolean {
    const accepted = this.safe || after <= LARGEST_GROWTH * before;
    this.stalled = after < 0.9 * this.best ? 0 : this.stalled + 1;
    if (this.stalled === 0) this.best = after;
    const aim = (AIM * before) / (1 + this.stalled / PATIENCE);
    const factor = Math.min(Math.max(Math.sqrt(error / aim || 0), 1 / LOWER), RAISE);
    this.value = Math.min(Math.max(this.value * factor * (accepted ? 1 : 2), MIN_DAMPING), SAFE);
    return accepted;
  }

  snapshot(): Snapshot {
    return { damping: Float64Array.of(this.value, this.best, this.stalled) };
  }

  restore({ damping }: Snapshot): void {
    [this.value, this.best, this.stalled] = damping;
  }
}
