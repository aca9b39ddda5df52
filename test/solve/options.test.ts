/** What the public functions do with the flags' spellings, unknown options and wrong arguments. */
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import * as library from '../../dist/index.js';
import { MAIN, scratchFolder, tieline } from '../support/cli.js';
import { fixture, THREE_AREAS } from '../support/examples.js';
import { serverForFile } from '../support/nats.js';

const { InputError, readCase, solve } = library;
const network = await readCase(THREE_AREAS);
const result = await solve(network, { model: 'dc' });
const server = await serverForFile();
const { solution } = result;
const QUICK = { model: 'dc', maxIterations: 1 };

function processWarnings() {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([message]) => message);
}

describe("the flags' spellings", () => {
  test('reach the settings of a solve, without a warning', async () => {
    const warnings = processWarnings();
    const folder = scratchFolder();
    const [partition, channel] = [join(folder, 'areas.csv'), join(folder, 'channel.yaml')];
    writeFileSync(partition, network.buses.map(({ id }) => `${id},${id < 5 ? 7 : 8}\n`).join(''));
    writeFileSync(channel, 'loss: 0.5\nnoise: 0.001\n');
    const { settings, agents } = await solve(network, {
      ...{ model: 'dc', algorithm: 'atc', tol: 1e-2, 'max-iterations': 2, time_limit: 60 },
      ...{ param: { alpha: 2, beta: 3 }, alpha: 1.5, partition, channel, loss: 0.1, seed: 4 },
    });
    expect(settings).toMatchObject({ tolerance: 1e-2, maxIterations: 2 });
    expect(settings.parameters).toEqual({ alpha: 1.5, beta: 3 });
    expect(settings.channel).toEqual({ loss: 0.1, noise: 0.001, seed: 4 });
    expect(agents.map(({ area }) => area)).toEqual([7, 8]);
    expect(warnings()).toEqual([]);
    const text = await solve(network, {
      ...QUICK,
      algorithm: 'atc',
      param: ['beta=3', 'norm=max'],
    });
    expect(text.settings.parameters).toEqual({ beta: 3, norm: 'max' });
  });

  test('are refused where the command refuses them, in the same words', async () => {
    const error = await solve(network, { alpha: 5 }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    const run = await tieline('solve', THREE_AREAS, '--alpha', 5);
    expect(run.stderr).toBe(`error: ${error.message}\n`);
  });

  test('work in the other functions', async () => {
    const { continuation, powerFlow } = library;
    const heavy = await readCase(THREE_AREAS, { 'scale-load': 1.2 });
    expect(heavy).toEqual(library.scaleLoad(network, { amount: 1.2 }));
    expect(await readCase(THREE_AREAS, { totalLoad: { 2: 90 } })).toEqual(
      library.scaleLoad(network, { amount: new Map([[2, 90]]), unit: 'mw' }),
    );
    const long = { tolerance: 1e-2, reactiveLimits: 'all-at-once', participation: 'capacity' };
    const flow = powerFlow(heavy, { tol: 1e-2, q_limits: true, slack: 'capacity' });
    expect(flow).toEqual(powerFlow(heavy, long));
    expect(flow).not.toEqual(powerFlow(heavy));
    const steps = (options) => continuation(network, { scale: 2 }, options).points.length;
    expect(steps({ stepTol: 1e-5 })).toBe(steps({ stepTolerance: 1e-5 }));
    expect(steps({ stepTol: 1e-5 })).toBeGreaterThan(steps({}));
  });

  test('lose to the longer name, with a warning', async () => {
    const warnings = processWarnings();
    const { settings } = await solve(network, { ...QUICK, tol: 1e-2, tolerance: 1e-3, run: 'a' });
    expect(settings.tolerance).toBe(1e-3);
    expect(warnings()).toEqual([
      '"tol" is ignored, since solve has "tolerance"',
      '"run" is ignored without "nats"',
    ]);
  });
});

describe('an unknown option', () => {
  const signal = AbortSignal.abort();
  const nats = { servers: [server.url] };
  const out = () => scratchFolder();
  const dataset = () => library.openDataset(fixture('datasets/version-1'));
  const primal = fixture('datasets/version-1/test/ACOPF/primal.h5');
  /** The function, a slip, the option that was meant, and the arguments. */
  const SLIPS = [
    ['solve', 'tolerence', 'tolerance', (o) => [network, { ...QUICK, ...o }]],
    ['coordinate', 'modle', 'model', (o) => [network, { nats, signal, ...o }]],
    ['coordinate', 'timout', 'timeout', (o) => [network, { nats: { ...nats, ...o }, signal }]],
    ['serveAgent', 'stays', 'stay', (o) => [{ area: { id: 1 }, nats, signal, ...o }]],
    ['compare', 'bounds', 'bound', (o) => [network, result, o]],
    ['readCase', 'cost', 'costs', (o) => [THREE_AREAS, o]],
    ['writeCase', 'fromat', 'format', (o) => [join(out(), 'a.m'), network, o]],
    ['scaleLoad', 'units', 'unit', (o) => [network, { amount: 1, ...o }]],
    ['readPartitionCsv', 'warning', 'warn', (o) => [fixture('formats/four-bus-areas.csv'), o]],
    ['writeAreas', 'area', 'areas', (o) => [out(), network, o]],
    ['powerFlow', 'methd', 'method', (o) => [network, o]],
    ['powerFlowSeries', 'qLimit', 'qLimits', (o) => [network, [], o]],
    ['ptdf', 'slak', 'slack', (o) => [network, o]],
    ['verifyDispatch', 'slak', 'slack', (o) => [network, solution, o]],
    ['continuation', 'limit', 'limits', (o) => [network, { scale: 2 }, o]],
    ['continuation', 'MW', 'mw', (o) => [network, { scale: 2, ...o }]],
    ['createSampler', 'sigm', 'sigma', (o) => [network, o]],
    ...[(o) => o, (sampling) => ({ sampling })].map((nest) => [
      ...['generateDataset', 'outage', 'outages'],
      (o) => [network, { out: out(), samples: 1, signal, ...nest(o) }],
    ]),
    ['scorePredictions', 'splits', 'split', async (o) => [await dataset(), primal, o]],
  ];

  test.each(SLIPS)('of %s, such as %s, is named with %s', async (name, slip, meant, args) => {
    const warnings = processWarnings();
    await library[name](...(await args({ [slip]: 1 })));
    expect(warnings()).toEqual([expect.stringMatching(`^"${slip}" is not .* mean "${meant}"`)]);
  });

  test('goes to a listener if there is one, even one that is inherited', async () => {
    const warnings = processWarnings();
    class Options {
      heard = [];
      maxIterations = 1;
      onEvent({ level, message }) {
        this.heard.push(`${level}: ${message}`);
      }
    }
    const options = new Options();
    await solve(network, options);
    library.powerFlow(network, { dcModel: 'dc', warn: (text) => options.heard.push(text) });
    expect(options.heard).toEqual([
      expect.stringMatching(/^warning: "heard" is not an option of solve/),
      '"dcModel" is ignored unless the method is "dc"',
    ]);
    expect(warnings()).toEqual([]);
  });
});

describe('something else in place of a network', () => {
  const FIRST = `applyScenario assignAreas checkSolution compare compareSolutions continuation
    coordinate createSampler decompose generateDataset powerFlow powerFlowSeries ptdf scaleLoad
    solutionInCase solve verifyDispatch withSolution`.split(/\s+/);
  const calls = [
    ...FIRST.map((name) => [name, (wrong) => library[name](wrong)]),
    ['writeCase', (wrong) => library.writeCase(join(scratchFolder(), 'a.m'), wrong)],
    ['writeAreas', (wrong) => library.writeAreas(scratchFolder(), wrong)],
    ['a target', (wrong) => library.continuation(network, { network: wrong })],
  ];

  test.each(calls)('is explained by %s', async (_, call) => {
    for (const [wrong, message] of [
      ['case.m', /a network, but got the path "case.m"; read it first with: await readCase/],
      [Promise.resolve(network), /a network, but got a promise; await it/],
      [{ name: 'x' }, /a network, but got an object without .*buses/],
      [42, /a network, but got 42/],
      [result, /a network, but got an object without/],
    ]) {
      const attempt = (async () => call(wrong))();
      await expect(attempt).rejects.toThrow(InputError);
      await expect(attempt).rejects.toThrow(message);
    }
  });
});

test('a program can sweep, report and split', async () => {
  const folder = scratchFolder();
  const [file, out, page] = ['e.json', 'sweep', 'all.html'].map((name) => join(folder, name));
  writeFileSync(file, JSON.stringify({ cases: THREE_AREAS, models: 'dc', compare: false }));
  const heard = [];
  const summary = await library.runSweep(file, { out, thread: 1, warn: (m) => heard.push(m) });
  expect(summary).toMatchObject({ name: 'e', runs: 1, statuses: { converged: 1 } });
  expect(heard).toEqual([expect.stringContaining('did you mean "threads"')]);
  await solve(network, { ...QUICK, out: join(folder, 'run'), report: true });
  await library.writeReport(page, [out, join(folder, 'run')]);
  for (const report of [summary.report, join(folder, 'run', 'report.html'), page]) {
    expect(readFileSync(report, 'utf8')).toContain('<svg');
  }
  const { files, boundary } = await library.writeAreas(join(folder, 'parts'), network);
  expect(files.areas.map(existsSync)).toEqual([true, true, true]);
  expect((await library.readBoundary(files.boundary)).areas).toEqual(boundary.areas);
});

const HEAVY = 'node_modules/(zod|@nats-io|h5wasm|d3-|yaml|protobufjs)';
test.each([
  ['--help', [MAIN, '--help'], `${HEAVY}|coordinator/solve`],
  ['a small solve', [MAIN, 'solve', THREE_AREAS], `${HEAVY}|/studies/`],
  ['the library', ['dist/index.js'], `${HEAVY}|coordinator/|formats/`],
])('%s loads only what it needs', (_, args, unwanted) => {
  // V8's coverage lists every script that has loaded.
  const folder = scratchFolder();
  const env = { ...process.env, NODE_V8_COVERAGE: folder };
  expect(spawnSync(process.execPath, args, { env }).status).toBe(0);
  const urls = readdirSync(folder)
    .flatMap((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')).result)
    .map(({ url }) => url);
  expect(urls.join()).toContain('library/options.js');
  expect(urls.filter((url) => new RegExp(unwanted).test(url))).toEqual([]);
});
