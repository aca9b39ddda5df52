import {
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, test, vi } from 'vitest';
import { InputError, readCase, solve } from '../../dist/index.js';
import { readExperiment } from '../../dist/studies/sweep/experiment.js';
import { readPlan } from '../../dist/studies/sweep/sweep-folder.js';
import { scratchFolder, startTieline, tieline } from '../support/cli.js';
import { DC_LINK, DC_LINK_OPTIMUM, example, fixture, THREE_AREAS } from '../support/examples.js';

/** An experiment in a folder of its own, beside copies of the example grids. */
function experiment(text) {
  const folder = scratchFolder();
  copyFileSync(THREE_AREAS, join(folder, 'three.m'));
  copyFileSync(DC_LINK, join(folder, '=link.m'));
  writeFileSync(join(folder, 'experiment.yaml'), text);
  return { folder, file: join(folder, 'experiment.yaml') };
}

const rowsIn = (out) => parse(readFileSync(join(out, 'results.csv')), { columns: true, bom: true });
const withoutTimings = (out) => rowsIn(out).map((row) => ({ ...row, seconds: undefined }));

function finishedRuns(out) {
  const ids = existsSync(join(out, 'runs')) ? readdirSync(join(out, 'runs')) : [];
  return ids.map((id) => join(out, 'runs', id, 'result.json')).filter(existsSync);
}

describe('an experiment file', () => {
  test('gives every combination, with lists as axes wherever they stand', async () => {
    const { folder, file } = experiment(`
      cases: [three.m, {file: other.m, partitions: parts.csv}]
      partitions: [auto, 4]
      parameters: {norm: max}
      algorithms: [admm, {name: ./own.js, parameters: {alpha: [1, 1e3], norm: 2, gap: true}}]
      channels: [{}, {loss: [0.1, 0.2], burst: 3}, {agents: [{area: 1, slowdown: 5}]}]
      seeds: [7, 8]`);
    const { name, runs } = await readExperiment(file);
    expect([name, runs.length]).toEqual(['experiment', 3 * 3 * 4 * 2]);
    expect(runs.at(-3)).toEqual({
      spec: {
        case: join(folder, 'other.m'),
        partition: { file: join(folder, 'parts.csv') },
        ...{ model: 'ac', solver: 'builtin', compare: true },
        algorithm: join(folder, 'own.js'),
        parameters: { alpha: 1000, norm: 2, gap: true },
        channel: { loss: 0.2, burst: 3, seed: 8 },
      },
      labels: {
        ...{ case: 'other.m', partition: 'parts.csv', model: 'ac', solver: 'builtin' },
        ...{ algorithm: './own.js', alpha: 1000, norm: 2, parameter_gap: true },
        ...{ loss: 0.2, burst: 3, seed: 8 },
      },
    });
    expect(runs.at(-1).labels.channel).toBe('channel 3');
  });

  test.each([
    ['cases: a.m\nmodel: dc', ':2: model is not a known field; did you mean "models"?'],
    ['models: dc', ': cases is missing'],
    ['cases: a.m\nmodels:\n  - dc\n  - hvdc', ':4: models[1] is invalid: expected one of "ac"'],
    [
      'cases: a.m\nchannels:\n  - loss: [0.1, 10]',
      ':3: channels[0] is invalid: channel.loss must be',
    ],
    [
      'cases: a.m\nchannels:\n  - lost: 0.1',
      ':3: channels[0] is invalid: channel has no field "lost"',
    ],
    ['cases: a.m\nscenarios: {samples: 2, sigma: -1}', ':2: scenarios is invalid: the sigma'],
    ['cases: a.m\nseeds: 0.5', ':2: seeds is invalid'],
    ['cases: [a.m, b.m]\nseeds: 100000', ': the file asks for more than 100000 runs'],
    ['cases: a.m\ncases: b.m', ':2: not valid YAML or JSON'],
    [
      'format_version: 2\ncases: a.m\nnovelty: 1',
      ':1: format_version is 2, but this tieline reads up to 1',
    ],
    ['# nothing', ': the file is empty'],
    [Buffer.from('cases: a.m\nname: S\xfcd', 'latin1'), ':2: this line is not in UTF-8'],
  ])('%j is refused', async (text, message) => {
    const error = await readExperiment(experiment(text).file).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(`experiment.yaml${message}`);
  });

  test.each(['message-loss.yaml', 'penalty-sensitivity.yaml'])(
    '%s has runs that can all start',
    async (name) => {
      const network = await readCase(THREE_AREAS);
      const { runs } = await readExperiment(example(name));
      for (const { spec } of runs.filter(({ labels }) => (labels.seed ?? 1) === 1)) {
        expect(spec.case).toBe(THREE_AREAS);
        expect(
          (await solve(network, { ...spec, case: undefined, compare: false, maxIterations: 1 }))
            .iterations,
        ).toBe(1);
      }
    },
  );
});

test('a failed run is a row, and each row says enough to repeat its run', async () => {
  const { folder, file } = experiment(`{"cases": ["=link.m", "absent.m"], "models": "dc",
    "algorithms": "ipm", "channels": {"loss": [0, 0.1]}, "seeds": 2}`);
  const out = join(folder, 'out');
  const run = await tieline('sweep', file, '--out', out, '--json');
  expect([run.code, run.json().statuses]).toEqual([1, { converged: 2, error: 6 }]);
  expect(run.stderr.match(/absent\.m: cannot be read/g)).toHaveLength(1);

  const [first, second, third] = rowsIn(out);
  expect(first).toMatchObject({
    case: "'=link.m",
    loss: '0',
    seed: '1',
    status: 'converged',
    areas: '2',
  });
  expect(Number(first.central_objective)).toBeCloseTo(DC_LINK_OPTIMUM.cost, 3);
  expect(second).toEqual({ ...first, seed: '2' });
  expect(third).toMatchObject({
    status: 'error',
    objective: '',
    reason: expect.stringContaining('exact'),
  });
  const stored = JSON.parse(readFileSync(join(out, first.run, 'result.json'), 'utf8'));
  expect([stored.input.sha256, stored.tieline_version]).toEqual([
    first.input_sha256,
    first.tieline_version,
  ]);
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('2 of 2');

  writeFileSync(
    join(folder, '=link.m'),
    readFileSync(DC_LINK, 'utf8').replace('1.5\t0;', '2.5\t0;'),
  );
  expect((await tieline('sweep', file, '--out', out, '--json')).json().reused).toBe(0);
  expect(Number(rowsIn(out)[0].objective)).toBeCloseTo(DC_LINK_OPTIMUM.cost + 80, 3);
});

test('interrupted and resumed on two cores, a sweep equals a whole one on one core', async () => {
  // The first run ends at once. The second cannot end until its gate opens.
  const { folder, file } = experiment(`
    cases: three.m
    models: dc
    algorithms: [admm, ./gated.mjs]
    scenarios: {samples: [3, 4], load_range: [0.9, 1]}
    channels: {loss: 0.2, noise: 1e-3}
    seeds: 2
    max_iterations: 12
    compare: false`);
  const admm = new URL('../../dist/shared/algorithms/consensus/admm/index.js', import.meta.url);
  const gate = join(folder, 'gate');
  writeFileSync(
    join(folder, 'gated.mjs'),
    `import { existsSync } from 'node:fs';
     import { setTimeout } from 'node:timers/promises';
     import { admm } from '${admm}';
     while (!existsSync(${JSON.stringify(gate)})) await setTimeout(50);
     export default { ...admm, name: 'gated' };`,
  );
  const [whole, resumed] = [join(folder, 'whole'), join(folder, 'resumed')];
  const { child, done } = startTieline(['sweep', file, '--out', resumed, '--threads', 2]);
  await vi.waitUntil(() => finishedRuns(resumed).length === 2, 60_000);
  child.kill('SIGINT');
  expect((await done).code).toBe(130);
  const kept = finishedRuns(resumed).map((path) => [path, statSync(path).mtimeMs]);

  writeFileSync(gate, '');
  expect(
    (await tieline('sweep', file, '--out', resumed, '--threads', 2, '--json')).json().reused,
  ).toBe(2);
  for (const [path, time] of kept) expect(statSync(path).mtimeMs).toBe(time);
  await tieline('sweep', file, '--out', whole, '--threads', 1);
  expect(withoutTimings(resumed)).toEqual(withoutTimings(whole));
  const mismatches = rowsIn(whole)
    .filter((row) => row.algorithm === 'admm')
    .map((row) => row.mismatch);
  expect(new Set(mismatches).size).toBe(4);
});

test("a sweep does not replace another's results, and reads plans of version 1 only", async () => {
  const { folder, file } = experiment('cases: three.m');
  writeFileSync(join(folder, 'results.csv'), 'mine');
  const { code } = await tieline('sweep', file, '--out', folder);
  expect([code, readFileSync(join(folder, 'results.csv'), 'utf8')]).toEqual([2, 'mine']);

  expect(readPlan(fixture('sweep')).runs[0].labels.model).toBe('dc');
  const newer = readFileSync(fixture('sweep/sweep.json'), 'utf8').replace(
    '"format_version": 1',
    '"format_version": 2',
  );
  writeFileSync(join(folder, 'sweep.json'), newer);
  expect(() => readPlan(folder)).toThrow('upgrade tieline');
});
