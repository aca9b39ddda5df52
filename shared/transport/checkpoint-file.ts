/** Checkpoints on disk: a line of JSON, the snapshot's doubles, and a checksum of both. */
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { crc32 } from 'node:zlib';
import type { RunSettings, Snapshot } from '../algorithms/algorithm.js';
import { InputError, messageOf } from '../support/errors.js';
import { makeFolder } from '../support/make-folder.js';
import { replaceFile } from '../support/replace-file.js';

const FORMAT = 'tieline-checkpoint';
const FORMAT_VERSION = 1;

/** What the parties agreed on joining, which a resumed run keeps to. */
export interface Terms {
  features: string[];
  /** By area and piece: whether it has a reference bus. Where absent, as the area's data say. */
  references: boolean[][];
}

export interface Checkpoint<Notes = undefined> {
  /** The same at every party. */
  id: string;
  /** Of the party's inputs: a checkpoint is of no use with any others. */
  fingerprint: string;
  snapshot: Snapshot;
  /** Plain JSON. */
  notes: Notes;
  /** In the coordinator's, unless it is from before there were features. */
  terms?: Terms;
}

interface Header<Notes> extends Omit<Checkpoint<Notes>, 'snapshot'> {
  format: string;
  format_version: number;
  arrays: [name: string, length: number][];
}

/** The iteration limit is left out, so that a resumed run may raise it. */
export function fingerprintOf(data: unknown, settings: RunSettings): string {
  const sorted = (_: string, value: unknown): unknown =>
    value?.constructor === Object
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  const shaping = JSON.stringify({ ...settings, maxIterations: undefined }, sorted);
  return createHash('sha256').update(JSON.stringify(data)).update(shaping).digest('hex');
}

/** After a crash at any moment, `path` holds either its old content or the new. */
export function writeCheckpoint<Notes>(path: string, checkpoint: Checkpoint<Notes>): void {
  const { snapshot, ...rest } = checkpoint;
  const arrays = Object.entries(snapshot);
  const header: Header<Notes> = {
    format: FORMAT,
    format_version: FORMAT_VERSION,
    ...rest,
    arrays: arrays.map(([name, values]) => [name, values.length]),
  };
  const content = Buffer.concat([
    Buffer.from(`${JSON.stringify(header)}\n`),
    ...arrays.map(([, values]) => Buffer.from(values.buffer, values.byteOffset, values.byteLength)),
    Buffer.alloc(4),
  ]);
  content.writeUInt32LE(crc32(content.subarray(0, -4)), content.length - 4);
  try {
    makeFolder(dirname(path), 0o700);
    replaceFile(path, content, { draft: `${path}.tmp`, mode: 0o600, flush: true });
  } catch (error) {
    const { cause = error } = error as Error;
    throw new InputError(`cannot write the checkpoint: ${messageOf(cause)}`, { file: path, cause });
  }
}

/** Undefined when there is no such file, and `damaged` when its checksum is wrong. */
export function readCheckpoint<Notes>(path: string): Checkpoint<Notes> | 'damaged' | undefined {
  if (!fs.existsSync(path)) return undefined;
  const content = fs.readFileSync(path);
  let offset = content.indexOf('\n') + 1;
  let header: Header<Notes>;
  try {
    header = Object(JSON.parse(content.toString('utf8', 0, offset)));
  } catch {
    return 'damaged';
  }
  if (header.format === FORMAT && header.format_version > FORMAT_VERSION) {
    const problem = `the checkpoint has format ${header.format_version}; upgrade tieline to read it`;
    throw new InputError(problem, { file: path });
  }
  const end = content.length - 4;
  if (end < offset || crc32(content.subarray(0, end)) !== content.readUInt32LE(end)) {
    return 'damaged';
  }
  const snapshot: Snapshot = {};
  for (const [name, length] of header.arrays) {
    snapshot[name] = new Float64Array(length);
    offset += content.copy(new Uint8Array(snapshot[name].buffer), 0, offset, offset + 8 * length);
  }
  const { id, fingerprint, notes, terms } = header;
  return { id, fingerprint, notes, terms, snapshot };
}

/** Makes the folder, or says at the start of a run why no checkpoint could be written there. */
export function prepareStateFolder(folder: string): void {
  makeFolder(folder, 0o700);
  try {
    fs.accessSync(folder, fs.constants.W_OK);
  } catch (cause) {
    throw new InputError(`cannot keep state here: ${messageOf(cause)}`, { file: folder, cause });
  }
}
