import { spawnSync } from 'node:child_process';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { relativeGap } from '../../dist/coordinator/results/result.js';
import { makeFolder } from '../../dist/shared/support/make-folder.js';
import { MAIN, scratchFolder, tieline } from '../support/cli.js';

const CASE = fileURLToPath(new URL('../../examples/three-areas.m', import.meta.url));

test('a folder is made with its parents, once, and never over a file', () => {
  const root = scratchFolder();
  makeFolder(join(root, 'a', 'b'), 0o700);
  makeFolder(join(root, 'a', 'b'));
  expect(statSync(join(root, 'a', 'b')).isDirectory()).toBe(true);
  expect(statSync(join(root, 'a')).mode & 0o777).toBe(0o700);
  writeFileSync(join(root, 'file'), '');
  expect(() => makeFolder(join(root, 'file'))).toThrow('file: is a file, where a folder is needed');
  expect(() => makeFolder(join(root, 'file', 'c', 'd'))).toThrow('file: is a file');
});

test.each([
  ['solve', '--out', './new/run'],
  ['split', '--out', './new/parts'],
  ['convert', './new/case.json'],
  ['convert', 'case.json'],
])('%s refuses an output in a working directory that was deleted', (command, ...flags) => {
  const script = 'rmdir "$PWD" && exec "$@"';
  const { status, stderr } = spawnSync(
    'sh',
    ['-c', script, 'sh', process.execPath, MAIN, command, CASE, ...flags],
    { cwd: scratchFolder(), encoding: 'utf8', timeout: 20_000, killSignal: 'SIGKILL' },
  );
  expect(stderr).toMatch(/^error: .*no such file/m);
  expect(status).toBe(2);
});

test('check says why a converged run has violations, and what to do', async () => {
  const run = scratchFolder();
  expect((await tieline('solve', CASE, '--model', 'dc', '--out', run)).code).toBe(0);
  const strict = await tieline('check', run, '--tol', 1e-13);
  expect(strict.code).toBe(1);
  expect(strict.stderr).toContain('solve with a smaller --tol');
  const otherModel = await tieline('check', run, '--model', 'ac');
  expect([otherModel.code, otherModel.stderr]).toEqual([1, '']);
});

test('the gap is not relative to the rounding error of a cost of 0', () => {
  expect(relativeGap(2e-4, -1e-6)).toBeCloseTo(2.01e-4, 12);
  expect(relativeGap(0.51, 0.5)).toBeCloseTo(0.02, 12);
});
