/** Everything that a release offered is still there. The list was made by that release's build. */
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { generateDataset, openDataset, readCase } from '../../dist/index.js';
import { readExperiment } from '../../dist/studies/sweep/experiment.js';
import { all } from '../datasets/support.js';
import { scratchFolder } from '../support/cli.js';
import { fixture, THREE_AREAS } from '../support/examples.js';
import { serverForTest } from '../support/nats.js';
import { flags, jsonFields, types, values } from '../support/surface.js';

const PROJECT = fileURLToPath(new URL('../..', import.meta.url));
const released = JSON.parse(readFileSync(fixture('released/af57ad3.json'), 'utf8'));

const lost = (before, now) =>
  Object.entries(before).flatMap(([group, names]) =>
    group in now
      ? names.filter((name) => !now[group].includes(name)).map((name) => `${group}: ${name}`)
      : group,
  );

test('the functions and classes', async () => {
  expect(await values(PROJECT)).toEqual(expect.arrayContaining(released.values));
});

test('the types, with their fields', () => {
  expect(lost(released.types, types(PROJECT))).toEqual([]);
});

test("each command's flags", async () => {
  expect(lost(released.flags, await flags(PROJECT))).toEqual([]);
});

test("each command's JSON fields", async () => {
  const server = await serverForTest();
  expect(lost(released.json, await jsonFields(PROJECT, server.url))).toEqual([]);
});

test('an experiment file of version 1', async () => {
  const { runs } = await readExperiment(fixture('sweep/experiment-1.yaml'));
  expect(runs).toHaveLength(2 * 2 * 2);
  expect(runs.at(-1).spec).toMatchObject({
    ...{ case: THREE_AREAS, partition: 2, model: 'dc', tolerance: 0.001, maxIterations: 50 },
    ...{ parameters: { alpha: 1000, norm: 'max' }, channel: { loss: 0.1, seed: 2 } },
    scenario: { seed: 7, sampling: { loadRange: [0.9, 1.1], noise: 'uniform' } },
  });
});

test('a dataset of version 1 that was interrupted is taken up again', async () => {
  const network = await readCase(THREE_AREAS);
  const [resumed, fresh] = ['resumed', 'fresh'].map((name) => join(scratchFolder(), name));
  cpSync(fixture('datasets/unfinished-1'), resumed, { recursive: true });
  const make = async (out) => {
    const result = await generateDataset(network, { out, samples: 40, models: ['dc'], threads: 1 });
    const samples = await all((await openDataset(out)).samples('train'));
    return { kept: result.resumed, objectives: samples.map(({ objective }) => objective) };
  };
  const [old, expected] = await Promise.all([make(resumed), make(fresh)]);
  expect(old.kept).toBeGreaterThan(1);
  expect(old.objectives).toEqual(expected.objectives.map((x) => expect.closeTo(x, 1)));
});
