/** Ending a run early, on an abort or at the time limit. */

/** The agents get this many seconds to finish, or as long as this many iterations take if more. */
const GRACE = { seconds: 2, iterations: 3 };
/** Milliseconds. A timer set for longer fires at once. */
const MAX_TIMER = 2 ** 31 - 1;

export class Stop {
  private readonly controllers = { asked: new AbortController(), overdue: new AbortController() };
  /** Aborts as soon as the run is to stop. */
  readonly asked: AbortSignal = this.controllers.asked.signal;
  /** Aborts when the grace period after that is over. */
  readonly overdue: AbortSignal = this.controllers.overdue.signal;
  private readonly deadline: number;
  private timer?: NodeJS.Timeout;
  private grace = GRACE.seconds;

  constructor(
    private readonly signal?: AbortSignal,
    timeLimit = Infinity,
  ) {
    const delay = 1000 * timeLimit;
    this.deadline = performance.now() + delay;
    if (delay <= MAX_TIMER) this.timer = setTimeout(this.begin, delay);
    if (signal?.aborted) this.begin();
    signal?.addEventListener('abort', this.begin);
  }

  /** Reads the clock, since a computation in this thread holds timers up. */
  get status(): 'interrupted' | 'time_limit' | undefined {
    if (this.signal?.aborted) return 'interrupted';
    return this.asked.aborted || performance.now() >= this.deadline ? 'time_limit' : undefined;
  }

  /** An iteration has ended. What follows it gets a grace period of its own. */
  pace(seconds: number): void {
    this.grace = Math.max(GRACE.seconds, GRACE.iterations * seconds);
    if (this.asked.aborted) this.begin();
  }

  close(): void {
    clearTimeout(this.timer);
    this.signal?.removeEventListener('abort', this.begin);
  }

  private readonly begin = (): void => {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.controllers.overdue.abort(), 1000 * this.grace);
    this.controllers.asked.abort();
  };
}
