/** The command is one script with saved bytecode, and has its own copy of every class. */
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { readCase, solve } from '../../dist/index.js';
import {
  CommunicationError,
  InputError,
  recognizeCopies,
} from '../../dist/shared/support/errors.js';
import { MAIN, scratchFolder, tieline } from '../support/cli.js';
import { fixture, THREE_AREAS } from '../support/examples.js';

const node = (...args) => spawnSync(process.execPath, args, { encoding: 'utf8', timeout: 60_000 });

test.each([
  { flags: [], usesBytecode: true },
  { flags: ['--stack-size=900'], usesBytecode: false },
])("under the flags $flags it gives the library's result", async ({ flags, usesBytecode }) => {
  const loader = JSON.stringify(join(dirname(MAIN), 'run-bundle.cjs'));
  const asked = node(...flags, '--print', `require(${loader}).usesBytecode`);
  expect(asked.stdout).toContain(String(usesBytecode));

  const { objective } = await solve(await readCase(THREE_AREAS), { algorithm: 'ipm' });
  const options = ['--algorithm', 'ipm', '--threads', '2', '--json'];
  const run = node(...flags, MAIN, 'solve', THREE_AREAS, ...options);
  expect(JSON.parse(run.stdout).objective).toBe(objective);
});

test.each([
  ['input', 1, 2, /^error: area 2: generator 9999 has a bad cost$/m],
  ['input', 3, 2, /^error: area 2: generator 9999 has a bad cost$/m],
  ['infeasible', 3, 1, /^infeasible: area 2: bus 9999 is overloaded$/m],
])("an algorithm's %s error is known on %i threads", async (fault, threads, code, message) => {
  const flags = ['--algorithm', fixture('runtime/averaging.js'), '--threads', threads];
  const faults = ['--param', 'culprit=2', '--param', `fault=${fault}`];
  const run = await tieline('solve', THREE_AREAS, ...flags, ...faults);
  expect(run.stderr).toMatch(message);
  expect(run.code).toBe(code);
});

test('a copy of an error class matches that class, and none of its subclasses or siblings', () => {
  class Copy extends Error {}
  class Narrower extends InputError {}
  recognizeCopies(Copy, 'InputError');
  const classesOf = (value) =>
    [InputError, Narrower, CommunicationError].filter((type) => value instanceof type);
  expect(classesOf(new Copy())).toEqual([InputError]);
  expect(classesOf(new Narrower('x'))).toEqual([InputError, Narrower]);
  for (const other of [new Error(), null, undefined, 'text']) expect(classesOf(other)).toEqual([]);
});

test('a wait that nothing can end is not a success', async () => {
  const file = join(scratchFolder(), 'stuck.mjs');
  writeFileSync(file, 'await new Promise(() => {});');
  expect((await tieline('solve', THREE_AREAS, '--algorithm', file)).code).toBe(13);
});

test.each([
  [['--algorithm=ipm', '--threads=2', THREE_AREAS], 0],
  [[THREE_AREAS, '--threads', 2, '--algorithm', 'atc', '--algorithm', 'ipm'], 0],
  [[THREE_AREAS, '--threads', 2, '--help'], 0],
  [[THREE_AREAS, '--threads', 2, '--no-such-flag'], 2],
  [[THREE_AREAS, '--threads', -2], 2],
  [[THREE_AREAS, '--threads'], 2],
  [[THREE_AREAS, '--threads', 2, '--algorithm'], 2],
])('threads that start before the flags are parsed change no outcome: %#', async (args, code) => {
  const run = await tieline('solve', ...args);
  expect(run.stderr).not.toMatch(/^\s+at /m);
  expect(run.code).toBe(code);
});
