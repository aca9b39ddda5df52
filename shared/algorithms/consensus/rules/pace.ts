/** When an agent solves and when it waits, in ticks of the virtual clock. A round is one tick. */
import type { Resumable, Snapshot } from '../../algorithm.js';

export class Pace implements Resumable {
  /** The ticks until the solve under way ends; 0 if there is none. All finish their first together. */
  private remaining = 1;
  /** By neighbour: when the message held was sent, and how many solves have used it. */
  private sent: Float64Array;
  private uses: Float64Array;

  /** A solve takes `duration` ticks, and at most `staleness` solves may use the same message. */
  constructor(
    neighbourCount: number,
    private readonly duration: number,
    private readonly staleness: number,
  ) {
    this.sent = new Float64Array(neighbourCount);
    this.uses = new Float64Array(neighbourCount);
  }

  /** An agent that is not busy speaks, even if only to repeat itself: so no loss can deadlock it. */
  get busy(): boolean {
    return this.remaining > 0;
  }

  /** Whether a solve ends in this tick. */
  tick(): boolean {
    return this.busy && --this.remaining === 0;
  }

  /** Begins the next solve if it may, given the tick in which each message held was sent. */
  begin(sent: readonly number[]): boolean {
    if (this.busy) return false;
    sent.forEach((tick, peer) => {
      if (tick > this.sent[peer]) [this.sent[peer], this.uses[peer]] = [tick, 0];
    });
    if (this.uses.some((uses) => uses >= this.staleness)) return false;
    this.uses = this.uses.map((uses) => uses + 1);
    this.remaining = this.duration;
    return true;
  }

  snapshot(): Snapshot {
    const { remaining, sent, uses } = this;
    return { remaining: Float64Array.of(remaining), sent: sent.slice(), uses: uses.slice() };
  }

  restore({ remaining, sent, uses }: Snapshot): void {
    [this.remaining] = remaining;
    [this.sent, this.uses] = [sent, uses];
  }
}
