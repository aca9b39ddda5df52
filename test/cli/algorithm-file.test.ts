/** How the command treats what a user's algorithm file throws or leaves undone. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder, tieline } from '../support/cli.js';
import { fixture, THREE_AREAS } from '../support/examples.js';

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

test('a wait that nothing can end is not a success', async () => {
  const file = join(scratchFolder(), 'stuck.mjs');
  writeFileSync(file, 'await new Promise(() => {});');
  expect((await tieline('solve', THREE_AREAS, '--algorithm', file)).code).toBe(13);
});
