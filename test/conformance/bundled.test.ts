/** The library inside an application: bundled, with files missing, and leaving no trace. */
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { readCase, solve } from '../../dist/index.js';
import { tielineVersion } from '../../dist/shared/support/version.js';
import { scratchFolder } from '../support/cli.js';
import { THREE_AREAS } from '../support/examples.js';
import { serverForFile } from '../support/nats.js';

const server = await serverForFile();

/** A program that prints what the async function with this body returns. */
const program = (body, from = 'tieline') => `
  import * as tieline from '${from}';
  const events = [];
  const onEvent = ({ event }) => events.push(event);
  const refusal = (promise) => promise.then(() => 'none', (error) => String(error));
  tieline.readCase(${JSON.stringify(THREE_AREAS)})
    .then(async (network) => { ${body} })
    .then((value) => console.log(JSON.stringify(value)));`;

async function run(file, cwd) {
  const options = { cwd, timeout: 60_000, killSignal: 'SIGKILL' };
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [file], options);
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

/** Bundles into a folder that has no node_modules, and runs the bundle. */
async function runBundled(format, body, banner = '') {
  const folder = scratchFolder();
  const outfile = join(folder, 'app/out', format === 'esm' ? 'app.mjs' : 'app.cjs');
  // The application's own file, where tieline's would be if the bundle were one of its modules.
  mkdirSync(join(folder, 'agent'));
  writeFileSync(join(folder, 'agent/worker.js'), 'console.error("not a worker");');
  const stdin = { contents: program(body), resolveDir: resolve('.') };
  const options = { bundle: true, platform: 'node', minify: true, logLevel: 'error' };
  await build({ ...options, stdin, outfile, format, banner: { js: banner } });
  return run(outfile, folder);
}

const TWO_THREADS = `
  const { objective } = await tieline.solve(network, { algorithm: 'ipm', threads: 2, onEvent });
  return { objective, events };`;
const { objective } = await solve(await readCase(THREE_AREAS), { algorithm: 'ipm' });

describe.each(['esm', 'cjs'])('in an %s bundle', (format) => {
  test('two threads fall back to one, with a note', async () => {
    const events = ['threads_unavailable'];
    expect(await runBundled(format, TWO_THREADS)).toEqual({ objective, events });
  });

  test('bad files and missing packages get errors that name them', async () => {
    const body = `
      (await import('node:fs')).writeFileSync('boundary.json', '{ "format": 7 }');
      return Promise.all([
        tieline.readBoundary('boundary.json'),
        tieline.solve(network, { model: 'dc', solver: 'highs' }),
        tieline.generateDataset(network, { out: 'data', samples: 2 }),
      ].map(refusal));`;
    expect(await runBundled(format, body)).toEqual([
      expect.stringMatching(/^InputError: boundary.json/),
      expect.stringMatching(/^InputError: .*npm install highs/),
      expect.stringMatching(/^InputError: .*npm install h5wasm/),
    ]);
  });

  test('parties meet over NATS, but no agent process can be started', async () => {
    const body = `
      const nats = { servers: ${JSON.stringify([server.url])}, run: '${format}' };
      const agents = [1, 2, 3].map((id) => tieline.serveAgent({ area: { id }, nats }));
      const { objective } = await tieline.coordinate(network, { algorithm: 'ipm', nats, onEvent });
      await Promise.all(agents);
      return { objective, events, spawned: await refusal(tieline.solve(network, { nats })) };`;
    // The NATS client is CommonJS, which an ES bundle can hold only if it defines `require`.
    const banner = `import { createRequire as r } from 'node:module'; const require = r(import.meta.url);`;
    expect(await runBundled(format, body, format === 'esm' ? banner : '')).toEqual({
      objective,
      events: expect.arrayContaining(['threads_unavailable']),
      spawned: expect.stringMatching(/^InputError: an agent process .*--external:tieline/),
    });
  });
});

/** Runs a program beside a copy of the package, in which `worker` replaces the thread's module. */
function runBesideCopy(body, worker?) {
  const folder = scratchFolder();
  for (const name of ['dist', 'package.json'])
    cpSync(name, join(folder, name), { recursive: true });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'), 'junction');
  if (worker) writeFileSync(join(folder, 'dist/agent/worker.js'), worker);
  writeFileSync(join(folder, 'app.js'), program(body));
  return run('app.js', folder);
}

test('a worker that fails to start leaves the run to one thread', async () => {
  const events = ['threads_unavailable'];
  expect(await runBesideCopy(TWO_THREADS, 'throw new Error()')).toEqual({ objective, events });
});

test('a solve on two threads leaves no listener, variable, flag or thread behind', async () => {
  const [before, after, events] = await runBesideCopy(`
    const { cachedDataVersionTag } = await import('node:v8');
    const state = () => ({
      listeners: process.eventNames().map((name) => [String(name), process.listenerCount(name)]),
      env: { ...process.env },
      flags: cachedDataVersionTag(),
      globals: Object.getOwnPropertyNames(globalThis),
      threads: process.report.getReport().workers.length,
    });
    const before = state();
    await tieline.solve(network, { threads: 2, onEvent });
    for (let k = 0; k < 100 && state().threads > 0; k++) await new Promise((r) => setTimeout(r, 50));
    return [before, state(), events];`);
  expect(after).toEqual(before);
  expect(events).toEqual([]);
});

test("the version is package.json's", () => {
  expect(tielineVersion()).toBe(JSON.parse(readFileSync('package.json', 'utf8')).version);
});
