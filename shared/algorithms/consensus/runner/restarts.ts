/** When a run starts again: from a warm start that is worse than none, or at a lower price. */
import type { Resumable, Snapshot } from '../../algorithm.js';
import type { Figures } from '../figures.js';
import { type Scale, typicalFlow } from '../scale.js';

/** The price scale falls by this factor when every area's prices stay that far below it. */
export const PRICE_DROP = 30;
const CHEAP_ROUNDS = 3;
const MAX_DROPS = 2;

export class Restarts implements Resumable {
  /** How often the price scale has fallen. */
  drops = 0;
  /** The warm start has been given up. */
  cold = false;
  /** The next round must be preceded by a start. */
  due = false;
  private cheapRounds = 0;

  /**
   * After the first round of a warm start. A cold start's copies differ by about a typical flow,
   * and their marginal costs by about the price scale, so a start that is further off is no help.
   */
  reviewWarmStart(figures: Figures, failed: boolean, scale: Scale, copies: number): void {
    const pairs = Math.sqrt(copies / 2);
    const far = figures.mismatch > pairs * typicalFlow(scale) || figures.dualResidual > pairs;
    this.due = this.cold = failed || far;
  }

  /** A few dear units that never run can set the scale far above the prices that count. */
  reviewPrices(cheap: boolean): void {
    this.cheapRounds = cheap ? this.cheapRounds + 1 : 0;
    if (this.due || this.cheapRounds < CHEAP_ROUNDS || this.drops === MAX_DROPS) return;
    [this.due, this.cheapRounds] = [true, 0];
    this.drops++;
  }

  snapshot(): Snapshot {
    const { drops, cold, due, cheapRounds } = this;
    return { restarts: Float64Array.of(drops, Number(cold), Number(due), cheapRounds) };
  }

  restore({ restarts: [drops, cold, due, cheapRounds] }: Snapshot): void {
    Object.assign(this, { drops, cold: cold === 1, due: due === 1, cheapRounds });
  }
}
