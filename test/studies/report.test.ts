import { cpSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { layOutGraph } from '../../dist/studies/plot/graph-layout.js';
import { lineChart } from '../../dist/studies/plot/line-chart.js';
import { LiveView } from '../../dist/studies/report/live.js';
import { writeReport } from '../../dist/studies/report/report.js';
import { medianCurve, quantile } from '../../dist/studies/report/sweep-groups.js';
import { scratchFolder } from '../support/cli.js';
import { fixture } from '../support/examples.js';

/** A copy of the sample run, with a log whose figures jump about as much as any can. */
function runOf(length) {
  const folder = scratchFolder();
  cpSync(fixture('run-directory'), folder, { recursive: true });
  const jumpy = (k, phase) => 10 ** (4 * Math.sin(k * k + phase) - 4);
  const lines = Array.from({ length }, (_, k) => ({
    ...{ iteration: k + 1, seconds: (k + 1) / 7, bytes: 12345, objective: 1e6 * jumpy(k, 0) },
    ...{ mismatch: jumpy(k, 1), seen_mismatch: jumpy(k, 2), dual_residual: jumpy(k, 3) },
    ...{ gap: jumpy(k, 4), virtual_time: 5 * (k + 1) },
  }));
  writeFileSync(
    join(folder, 'iterations.jsonl'),
    lines.map((line) => `${JSON.stringify(line)}\n`).join(''),
  );
  return folder;
}

test.each([10_000, 60_000])('a report of %i iterations is under 5 MB', async (length) => {
  const folder = runOf(length);
  await writeReport([folder], join(folder, 'report.html'));
  expect(statSync(join(folder, 'report.html')).size).toBeLessThan(5e6);
});

test('a report covers finished and unfinished runs together, and replaces only a report', async () => {
  const [finished, killed] = [runOf(3), runOf(0)];
  rmSync(join(killed, 'result.json'));
  const file = join(finished, 'new', 'both.html');
  await writeReport([killed], file);
  await writeReport([finished, killed], file);
  expect(readFileSync(file, 'utf8')).toMatch(/<td>converged<\/td>.*<td>unfinished<\/td>/);
  await expect(writeReport([killed], join(finished, 'result.json'))).rejects.toThrow(
    'is not a report',
  );
  await expect(writeReport([killed], finished)).rejects.toThrow('is not a report');
  await expect(writeReport([scratchFolder()], file)).rejects.toThrow('has no iterations.jsonl');
});

test('any numbers give a chart with finite coordinates', () => {
  const points = fc.array(
    fc.tuple(fc.double(), fc.oneof(fc.double(), fc.constantFrom(0, 1, 1 + 1e-15))),
  );
  const property = fc.property(points, fc.boolean(), fc.boolean(), (xy, log, tight) => {
    const series = [{ x: xy.map(([x]) => x), y: xy.map(([, y]) => y) }];
    const { text } = lineChart({
      title: '',
      x: { label: '', tight },
      y: { label: '', log },
      series,
    });
    expect(text).not.toMatch(/NaN|Infinity|null/);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('a thinned line keeps a spike of one point', () => {
  const x = Array.from({ length: 50_000 }, (_, k) => k);
  const y = x.map((k) => (k === 31_337 ? 1 : 0));
  const { text } = lineChart({ title: '', x: { label: '' }, y: { label: '' }, series: [{ x, y }] });
  const heights = [.../class="line" d="([^"]*)"/.exec(text)[1].matchAll(/,([\d.]+)/g)].map(
    (match) => match[1],
  );
  expect(new Set(heights).size).toBe(2);
  expect(heights.length).toBeLessThan(2500);
});

test('the areas of a grid, a star or no links at all are drawn apart', () => {
  const nodes = Array.from({ length: 64 }, (_, k) => k);
  const grid = nodes.flatMap((k) => [
    ...(k % 8 < 7 ? [[k, k + 1]] : []),
    ...(k < 56 ? [[k, k + 8]] : []),
  ]);
  for (const edges of [grid, nodes.slice(1).map((k) => [0, k]), []]) {
    const places = layOutGraph(64, edges, { left: 0, right: 1200, top: 0, bottom: 600 }, 60);
    expect(layOutGraph(64, edges, { left: 0, right: 1200, top: 0, bottom: 600 }, 60)).toEqual(
      places,
    );
    const distances = places.flatMap((a, k) =>
      places.slice(0, k).map((b) => Math.hypot(a.x - b.x, a.y - b.y)),
    );
    expect(Math.min(...distances)).toBeGreaterThan(45);
  }
});

test('a median keeps the runs that have ended, until half have', () => {
  expect([0, 0.1, 0.5, 1].map((share) => quantile([30, NaN, 10, 20, 40], share))).toEqual([
    10, 13, 25, 40,
  ]);
  const log = (...mismatch) => ({ iteration: mismatch.map((_, k) => k + 1), mismatch });
  expect(medianCurve([log(1), log(8, 3), log(9, 7, 5, 4), log()])).toEqual({
    iteration: [1, 2],
    mismatch: [8, 3],
    mismatch_low: [expect.closeTo(2.4), expect.closeTo(1.4)],
    mismatch_high: [expect.closeTo(8.8), expect.closeTo(6.2)],
  });
});

test('the live view answers only to the names of this machine, and says when its port is taken', async () => {
  const view = new LiveView('case');
  const address = await view.listen();
  onTestFinished(() => view.close());
  const status = (path, headers) =>
    new Promise((resolve) =>
      get(address + path, { headers }, (response) => resolve(response.resume().statusCode)),
    );
  expect(await status('', {})).toBe(200);
  expect(await status('result.json', {})).toBe(404);
  expect(await status('', { host: 'example.test' })).toBe(403);
  await expect(new LiveView('case').listen(Number(new URL(address).port))).rejects.toThrow(
    'cannot serve',
  );
});
