/** The count of iterations, traffic and time of a run. */
import type { ReplayedReport } from '../../shared/algorithms/unattended.js';
import type { AreaId } from '../../shared/grid/areas/area.js';
import { lapTimer } from '../../shared/support/lap-timer.js';
import type {
  AgentTimes,
  AreaOutcome,
  IterationRecord,
  RunOutcome,
  RunVerdict,
} from './run-types.js';
import type { Usage } from './session.js';

interface Spent extends Usage {
  seconds: number;
}

/** All that a checkpoint needs of the meter. Plain JSON. */
export interface Totals extends Spent {
  iterations: number;
  last?: IterationRecord;
}

export type Watched = Pick<IterationRecord['areas'][number], 'shared' | 'solution'>;

export class UsageMeter {
  private sums: Totals;
  private unassigned?: Spent;
  private readonly lap = lapTimer();

  constructor(private readonly areas: readonly AreaId[]) {
    this.sums = this.empty();
  }

  get iterations(): number {
    return this.sums.iterations;
  }

  /** Never changed afterwards. */
  get totals(): Totals {
    return this.sums;
  }

  /** Goes back to earlier totals, or to the start. The time spent since then is not counted. */
  rewind(totals = this.empty()): void {
    this.sums = totals;
    this.unassigned = undefined;
    this.lap();
  }

  add(report: ReplayedReport, usage: Usage, watched?: readonly Watched[]): IterationRecord {
    const { sums } = this;
    const { mismatch, dualResidual, objective, details } = report;
    const share = this.shareOf({ ...usage, seconds: this.lap() }, report.ahead);
    const { messages, bytes, exchanges, solveSeconds, seconds: elapsed } = share;
    const last: IterationRecord = {
      iteration: sums.iterations + 1,
      mismatch,
      dualResidual,
      objective,
      details,
      seconds: sums.seconds + elapsed,
      messages,
      bytes,
      exchanges,
      areas: this.areas.map((area, k) => ({ area, ...times(solveSeconds[k], elapsed) })),
    };
    this.sums = {
      ...combine(sums, share, (a, b) => a + b),
      iterations: last.iteration,
      last,
    };
    if (watched === undefined) return last;
    return { ...last, areas: last.areas.map((area, k) => ({ ...area, ...watched[k] })) };
  }

  outcome(verdict: RunVerdict, outcomes: readonly AreaOutcome[], dropped: number): RunOutcome {
    const { solveSeconds, ...sums } = this.sums;
    const seconds = sums.seconds + this.lap();
    const areas = outcomes.map((area, k) => ({ ...area, ...times(solveSeconds[k], seconds) }));
    return { ...verdict, ...sums, seconds, areas, dropped };
  }

  /** One iteration's part of what has been spent on it and on those `ahead`. */
  private shareOf(spent: Spent, ahead = 0): Spent {
    const pool = this.unassigned ? combine(this.unassigned, spent, (a, b) => a + b) : spent;
    this.unassigned = undefined;
    if (ahead === 0) return pool;
    const share = combine(pool, pool, (total) => total / (ahead + 1));
    for (const count of ['messages', 'bytes', 'exchanges'] as const) {
      share[count] = Math.round(share[count]);
    }
    this.unassigned = combine(pool, share, (a, b) => a - b);
    return share;
  }

  private empty(): Totals {
    const solveSeconds = this.areas.map(() => 0);
    return { iterations: 0, seconds: 0, messages: 0, bytes: 0, exchanges: 0, solveSeconds };
  }
}

function times(solveSeconds: number, elapsed: number): AgentTimes {
  return { solveSeconds, waitSeconds: Math.max(0, elapsed - solveSeconds) };
}

function combine(a: Spent, b: Spent, operation: (a: number, b: number) => number): Spent {
  return {
    messages: operation(a.messages, b.messages),
    bytes: operation(a.bytes, b.bytes),
    exchanges: operation(a.exchanges, b.exchanges),
    seconds: operation(a.seconds, b.seconds),
    solveSeconds: a.solveSeconds.map((seconds, k) => operation(seconds, b.solveSeconds[k])),
  };
}
