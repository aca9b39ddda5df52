/** Checkpoints that every party holds, and going back to the last of them. */
import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { CoordinatorHalf } from '../../shared/algorithms/algorithm.js';
import {
  type Checkpoint,
  fingerprintOf,
  prepareStateFolder,
  readCheckpoint,
  type Terms,
  writeCheckpoint,
} from '../../shared/transport/checkpoint-file.js';
import { InputError } from '../../shared/support/errors.js';
import { areaNames, type Joined } from '../../shared/transport/messages.js';
import { runToken } from '../../shared/transport/nats/subjects.js';
import type { UsageMeter, Totals } from './meter.js';
import type { RunRequest } from './run-types.js';
import type { Session } from './session.js';

/** Iterating goes on for this many times the duration of a checkpoint before the next. */
const WORK_PER_CHECKPOINT = 10;
/** Unless that is over this many milliseconds. */
const MAX_INTERVAL = 30_000;

/** The agents save first and the coordinator last, so its checkpoint is one that all hold. */
export class Recovery {
  private readonly file?: string;
  private readonly fingerprint: string;
  private last?: Checkpoint<Totals>;
  private terms?: Terms;
  private worthSaving = false;
  private due = 0;

  constructor(
    private readonly request: RunRequest,
    private readonly meter: UsageMeter,
  ) {
    const { state, agents, boundary, settings } = request;
    this.fingerprint = fingerprintOf(boundary, settings);
    if (state === undefined || agents.kind === 'embedded') return;
    prepareStateFolder(state);
    const file = (this.file = join(state, `${runToken(agents.nats.run)}.coordinator.checkpoint`));
    const stored = readCheckpoint<Totals>(file);
    if (stored === 'damaged') {
      this.warn(`${file} is damaged`);
    } else if (stored !== undefined && stored.fingerprint !== this.fingerprint) {
      const problem = 'this is an unfinished run with another boundary or other settings';
      throw new InputError(`${problem}; repeat those, delete it, or use another --run`, { file });
    } else {
      this.last = stored;
      meter.rewind(stored?.notes);
    }
  }

  /**
   * Decides where the new epoch starts, and sets the meter to that point. Gives the checkpoint's
   * terms, or the `fresh` ones if there is none or an `obstacle` to keeping them.
   */
  rollBack(
    joined: readonly Joined[],
    fresh: Terms,
    obstacle: (terms: Terms) => string | undefined,
  ): Terms {
    const { last, request } = this;
    this.worthSaving = this.file !== undefined || joined.some((agent) => agent.durable);
    const lacking = request.boundary.areas.filter(
      (_, peer) => last !== undefined && !joined[peer].checkpoints.includes(last.id),
    );
    const recorded = last?.terms ?? { features: [], references: [] };
    const misfit = `no checkpoint fits at ${areaNames(lacking)} (no --state, or changed data)`;
    const cause = last && (obstacle(recorded) ?? (lacking.length > 0 && misfit));
    if (cause) {
      this.warn(cause);
      this.discard();
    }
    this.meter.rewind(this.last?.notes);
    return (this.terms = this.last ? recorded : fresh);
  }

  /** Follows the algorithm's set-up. */
  async restore(session: Session, half: CoordinatorHalf): Promise<void> {
    if (this.last === undefined) return;
    const { id, snapshot, notes } = this.last;
    await session.ask(() => ({ kind: 'restore', checkpoint: id }), 'done');
    half.restore(structuredClone(snapshot));
    // The first iteration has counted the set-up already.
    session.takeUsage();
    this.request.onEvent?.({
      level: 'info',
      event: 'resumed',
      message: `resuming after iteration ${notes.iterations}`,
      data: { iteration: notes.iterations },
    });
  }

  async saveIfDue(session: Session, half: CoordinatorHalf): Promise<void> {
    const started = performance.now();
    if (!this.worthSaving || started < this.due) return;
    const id = randomUUID();
    await session.ask(() => ({ kind: 'save', checkpoint: id, keep: this.last?.id ?? '' }), 'done');
    const { fingerprint, meter, terms } = this;
    this.last = { id, fingerprint, snapshot: half.snapshot(), notes: meter.totals, terms };
    if (this.file !== undefined) writeCheckpoint(this.file, this.last);
    const now = performance.now();
    this.due = now + Math.min(WORK_PER_CHECKPOINT * (now - started), MAX_INTERVAL);
    this.request.onEvent?.({
      level: 'debug',
      event: 'checkpoint',
      message: `saved iteration ${meter.iterations}`,
      data: { iteration: meter.iterations },
    });
  }

  discard(): void {
    this.last = undefined;
    if (this.file !== undefined) rmSync(this.file, { force: true });
  }

  private warn(cause: string): void {
    const message = `${cause}: starting from the first iteration`;
    this.request.onEvent?.({ level: 'warning', event: 'checkpoint_lost', message });
  }
}
