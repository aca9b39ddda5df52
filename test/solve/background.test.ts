/** The option `background`, against the same solve on the caller's thread. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { InputError, readCase, solve } from '../../dist/index.js';
import { scratchFolder } from '../support/cli.js';
import { example, THREE_AREAS } from '../support/examples.js';

const network = await readCase(THREE_AREAS);
const background = true;
const untimed = (value) =>
  JSON.stringify(value, (key, x) => (/seconds|time$/i.test(key) ? undefined : x));

test.each([
  { compare: true, areas: 2, threads: 2 },
  { model: 'dc', algorithm: example('relaxed-admm.js'), save: ['shared'] },
  { model: 'dc', algorithm: 'ipm', warmStart: { agents: [] } },
])('the result, iterations and events are the same, bit for bit: %#', async (options) => {
  const run = async (more) => {
    const heard = [];
    const hear = (item) => void heard.push(item);
    const result = await solve(network, { ...options, ...more, onIteration: hear, onEvent: hear });
    expect(heard.length).toBeGreaterThanOrEqual(result.iterations);
    return untimed({ result, heard });
  };
  expect(await run({ background })).toBe(await run({}));
});

test("the caller's thread waits while the other works", async () => {
  const before = performance.eventLoopUtilization();
  await solve(network, { background });
  expect(performance.eventLoopUtilization(before).utilization).toBeLessThan(0.5);
});

test('a signal ends the run at the same iteration, or before it starts', async () => {
  const stop = new AbortController();
  const onIteration = async ({ iteration }) => {
    await new Promise((resolve) => setTimeout(resolve, 5));
    if (iteration === 3) stop.abort();
  };
  for (const iterations of [3, 0]) {
    const result = await solve(network, { background, signal: stop.signal, onIteration });
    expect(result).toMatchObject({ status: 'interrupted', iterations });
  }
});

test("errors keep their class and fields, and a listener's own is passed on", async () => {
  const failure = (options) => solve(network, options).catch((error) => error);
  const options = { algorithm: './no-such-rule.js' };
  const [here, there] = [await failure(options), await failure({ ...options, background })];
  expect(there).toBeInstanceOf(InputError);
  expect(there).toMatchObject({ name: 'InputError', message: here.message, file: here.file });

  const own = new RangeError('mine');
  const fail = () => {
    throw own;
  };
  expect(await failure({ background, onIteration: fail })).toBe(own);
  const withEvent = { algorithm: 'ipm', warmStart: { agents: [] } };
  expect(await failure({ background, ...withEvent, onEvent: fail })).toBe(own);
});

test('what cannot move to another thread is refused', async () => {
  const { default: algorithm } = await import(example('relaxed-admm.js'));
  await expect(solve(network, { background, algorithm })).rejects.toThrow(/path of its module/);
  await expect(solve({ ...network, hook() {} }, { background })).rejects.toThrow(/plain data/);
});

test("a bundle without the worker's file warns, and solves on the caller's thread", async () => {
  const outfile = join(scratchFolder(), 'app.mjs');
  const contents = `import { readCase, solve } from './dist/index.js';
    const onEvent = ({ event }) => console.log(event);
    const network = await readCase(process.argv[2]);
    console.log((await solve(network, { model: 'dc', background: true, onEvent })).objective);`;
  await build({
    stdin: { contents, resolveDir: process.cwd() },
    ...{ bundle: true, platform: 'node', format: 'esm', packages: 'external', splitting: true },
    ...{ outdir: join(outfile, '..'), entryNames: 'app', outExtension: { '.js': '.mjs' } },
  });
  const { objective } = await solve(network, { model: 'dc' });
  expect(execFileSync(process.execPath, [outfile, THREE_AREAS], { encoding: 'utf8' })).toBe(
    `background_unavailable\n${objective}\n`,
  );
});
