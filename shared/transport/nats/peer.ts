import { MISSED_HEARTBEATS } from './options.js';
import type { Heartbeat } from './packets.js';

/** What is known of another party from its heartbeats. Times are seconds on an endpoint's clock. */
export class Peer {
  /** The latest heartbeat of the process that is taken to be this party. */
  latest?: Heartbeat;
  private heardAt = 0;

  /** Takes in a heartbeat. Another process takes the place only of one that is away. */
  hear(heartbeat: Heartbeat, now: number): 'same' | 'new' | 'ignored' {
    const same = heartbeat.session === this.latest?.session;
    const ignored = same
      ? heartbeat.beat <= (this.latest?.beat ?? 0)
      : isOver(heartbeat) || this.isPresent(now);
    if (ignored) return 'ignored';
    this.latest = heartbeat;
    this.heardAt = now;
    return same ? 'same' : 'new';
  }

  isPresent(now: number): boolean {
    const { latest } = this;
    if (latest === undefined || isOver(latest)) return false;
    return this.silence(now) <= MISSED_HEARTBEATS * latest.interval;
  }

  /** Since its last heartbeat, or else since the clock started. */
  silence(now: number): number {
    return now - this.heardAt;
  }
}

function isOver({ leaving, ending }: Heartbeat): boolean {
  return leaving || Boolean(ending);
}
