import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { CheckpointStore } from '../../dist/agent/checkpoints.js';
import { readCheckpoint, writeCheckpoint } from '../../dist/shared/transport/checkpoint-file.js';
import { scratchFolder } from '../support/cli.js';
import { chain, toySettings } from './toy.js';

const SAMPLE = fileURLToPath(new URL('../fixtures/runtime/v1.checkpoint', import.meta.url));
const CONTENT = {
  id: 'a',
  fingerprint: 'f',
  notes: { iterations: 4 },
  snapshot: { x: Float64Array.of(1.5, -2), y: Float64Array.of(Infinity) },
};

test('a checkpoint of version 1 is still read, and a new one comes back, for its owner only', () => {
  expect(readCheckpoint(SAMPLE)).toEqual(CONTENT);
  const file = join(scratchFolder(), 'new');
  writeCheckpoint(file, CONTENT);
  expect(readCheckpoint(file)).toEqual(CONTENT);
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test('a checkpoint that is cut short or changed is never used, and a newer one is refused', () => {
  const file = join(scratchFolder(), 'spoilt');
  const read = (bytes) => (writeFileSync(file, bytes), readCheckpoint(file));
  const bytes = readFileSync(SAMPLE);
  for (let length = 0; length < bytes.length; length++) {
    expect(read(bytes.subarray(0, length))).toBe('damaged');
  }
  expect(read(bytes.map((byte, k) => (k === bytes.length - 9 ? byte ^ 1 : byte)))).toBe('damaged');
  expect(() => read('{"format":"tieline-checkpoint","format_version":2}\n')).toThrow(
    /upgrade tieline/,
  );
});

test('an agent keeps the confirmed checkpoint and the newest, for the same inputs only', () => {
  const stem = join(scratchFolder(), 'run.area-1');
  const [area, other] = chain().areas;
  const settings = toySettings({ a: 1, b: 2 });
  const shelf = new CheckpointStore(stem);
  expect(shelf.open(area, settings)).toEqual([]);
  const save = (id, keep) => shelf.save(String(id), { x: Float64Array.of(id) }, String(keep));
  [
    [1, ''],
    [2, 1],
    [3, 2],
    [4, 2],
  ].forEach(([id, keep]) => save(id, keep));

  const restarted = new CheckpointStore(stem);
  const raised = toySettings({ b: 2, a: 1 }, { maxIterations: 9999 });
  expect(restarted.open(area, raised).sort()).toEqual(['2', '4']);
  restarted.load('2').x[0] = 99;
  expect(restarted.load('2')).toEqual({ x: Float64Array.of(2) });
  expect(restarted.open(other, settings)).toEqual([]);
  expect(restarted.open(area, { ...settings, model: 'ac' })).toEqual([]);
});
