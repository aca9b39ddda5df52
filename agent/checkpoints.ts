/** An agent's checkpoints: the newest, and the last that the coordinator has confirmed. */
import { rmSync } from 'node:fs';
import type { RunSettings, Snapshot } from '../shared/algorithms/algorithm.js';
import type { Area } from '../shared/grid/areas/area.js';
import {
  type Checkpoint,
  fingerprintOf,
  readCheckpoint,
  writeCheckpoint,
} from '../shared/transport/checkpoint-file.js';
import type { Checkpoints } from './agent.js';

/** Ends the fingerprint of a checkpoint that a party without features must not take for its own. */
const NEGOTIATED = '+features';

export class CheckpointStore implements Checkpoints {
  readonly durable: boolean;
  private readonly files: string[];
  private readonly slots: (Checkpoint | undefined)[];
  private fingerprint = '';
  private suffix = '';

  /** With a `stem`, the two are also kept in files whose paths begin with it. */
  constructor(stem?: string) {
    this.durable = stem !== undefined;
    this.files = this.durable ? [`${stem}.a.checkpoint`, `${stem}.b.checkpoint`] : [];
    this.slots = [undefined, undefined];
  }

  open(area: Area, settings: RunSettings, negotiating = false): string[] {
    this.fingerprint = fingerprintOf(area, settings);
    this.files.forEach((file, slot) => {
      const stored = readCheckpoint<undefined>(file);
      this.slots[slot] = stored === 'damaged' ? undefined : stored;
    });
    const fitting = [this.fingerprint, ...(negotiating ? [this.fingerprint + NEGOTIATED] : [])];
    return this.slots.flatMap((held) =>
      held && fitting.includes(held.fingerprint) ? held.id : [],
    );
  }

  mark(negotiated: boolean): void {
    this.suffix = negotiated ? NEGOTIATED : '';
  }

  save(id: string, snapshot: Snapshot, keep: string): void {
    const slot = this.slots[0]?.id === keep ? 1 : 0;
    const fingerprint = this.fingerprint + this.suffix;
    const checkpoint = { id, fingerprint, snapshot, notes: undefined };
    if (this.durable) writeCheckpoint(this.files[slot], checkpoint);
    this.slots[slot] = checkpoint;
  }

  load(id: string): Snapshot {
    const held = this.slots.find(
      (slot) => slot?.id === id && slot.fingerprint === this.fingerprint + this.suffix,
    );
    if (held === undefined) throw new Error('the coordinator names a checkpoint that is not here');
    return structuredClone(held.snapshot);
  }

  discard(): void {
    for (const file of this.files) rmSync(file, { force: true });
  }
}
