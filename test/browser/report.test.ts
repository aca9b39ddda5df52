import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'csv-parse/sync';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { readCase, solve } from '../../dist/index.js';
import { launchChromium } from '../support/browser.js';
import { scratchFolder, startTieline, tieline } from '../support/cli.js';
import { fixture, THREE_AREAS } from '../support/examples.js';

const browser = await launchChromium();
afterAll(() => browser.close());

/** Opens a page. The test fails on any console error, dialog or request to another place. */
async function open(url) {
  const page = await browser.newPage({ viewport: { width: 1380, height: 900 } });
  const problems = [];
  page.on(
    'console',
    (message) => ['error', 'warning'].includes(message.type()) && problems.push(message.text()),
  );
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('dialog', (dialog) => problems.push(dialog.message()));
  page.on('request', (request) => request.url().startsWith(url) || problems.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(problems).toEqual([]);
  });
  await page.goto(url);
  return page;
}

const openFile = (file) => open(pathToFileURL(file).href);
const figure = (page, title) =>
  page
    .locator('figure', { has: page.getByText(title, { exact: true }).and(page.locator('b')) })
    .first();
const logIn = (out) =>
  readFileSync(join(out, 'iterations.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

/** The points of a figure's last line as a reader gets them: by the ticks, with log10 on the y axis. */
async function plotted(page, title) {
  const { xTicks, yTicks, path } = await figure(page, title).evaluate((element) => {
    const svg = element.querySelector('.chart:not([hidden]) svg');
    const ticks = (axis, offset) =>
      [...svg.querySelectorAll(`.${axis}-tick`)].map((tick) => ({
        at: tick.transform.baseVal[0].matrix[offset],
        label: (tick.querySelector('tspan') ?? tick).textContent,
      }));
    const path = [...svg.querySelectorAll('path.line')].at(-1).getAttribute('d');
    return { xTicks: ticks('x', 'e'), yTicks: ticks('y', 'f'), path };
  });
  const valueOf = ({ label }) =>
    Number(label.replace('−', '-').replace('k', 'e3').replace('M', 'e6'));
  const reading = (ticks, pixel) => {
    const [first, last] = [ticks[0], ticks.at(-1)];
    return (
      valueOf(first) +
      ((pixel - first.at) / (last.at - first.at)) * (valueOf(last) - valueOf(first))
    );
  };
  const pixels = [...path.matchAll(/[ML]([\d.]+),([\d.]+)/g)];
  return pixels.map(([, x, y]) => [reading(xTicks, Number(x)), reading(yTicks, Number(y))]);
}

const expectedPoints = (log, name, xOf = (line) => line.iteration, digits = 1) =>
  log.map((line, k) => [
    expect.closeTo(xOf(line, k), digits),
    expect.closeTo(Math.log10(line[name]), 2),
  ]);

async function download(page, title, kind) {
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    figure(page, title).getByRole('button', { name: kind }).click(),
  ]);
  return readFileSync(await file.path(), 'utf8');
}

test("a run's report plots its log against each axis, with hover values and downloads", async () => {
  const out = scratchFolder();
  await tieline('solve', THREE_AREAS, '--model', 'dc', '--compare', '--out', out);
  const log = logIn(out);
  const page = await openFile(join(out, 'report.html'));
  expect(await page.locator('figcaption b').allTextContents()).toEqual([
    ...['Mismatch', 'Dual residual', 'Gap to the centralized cost', 'Areas and tie-line flows'],
    ...['Tie-lines slowest to agree', 'Dispatch', 'Nodal prices', 'Time solving and waiting'],
  ]);
  expect(await plotted(page, 'Mismatch')).toEqual(expectedPoints(log, 'mismatch'));
  expect(await plotted(page, 'Dual residual')).toEqual(expectedPoints(log, 'dual_residual'));
  expect(await plotted(page, 'Gap to the centralized cost')).toEqual(expectedPoints(log, 'gap'));
  expect(await figure(page, 'Areas and tie-line flows').textContent()).toMatch(/120 MW.*congested/);

  const onLine = await figure(page, 'Mismatch')
    .locator('path.line')
    .first()
    .evaluate((line) => {
      const [x, y] = line.getAttribute('d').split('L')[4].split(',').map(Number);
      return new DOMPoint(x, y).matrixTransform(line.getScreenCTM()).toJSON();
    });
  await page.mouse.move(onLine.x, onLine.y);
  const tip = await page.getByRole('tooltip').textContent();
  expect(tip).toContain('iteration: 5\n');
  expect(Number(/mismatch: (\S+)/.exec(tip)[1]) / log[4].mismatch).toBeCloseTo(1, 2);

  await page.getByRole('button', { name: 'Bytes sent' }).click();
  const sent = (_line, k) => log.slice(0, k + 1).reduce((sum, line) => sum + line.bytes, 0);
  expect(await plotted(page, 'Mismatch')).toEqual(expectedPoints(log, 'mismatch', sent, -2));
  await page.getByRole('button', { name: 'Time (s)' }).click();
  expect((await plotted(page, 'Mismatch')).at(-1)[0] / log.at(-1).seconds).toBeCloseTo(1, 2);

  const rows = parse(await download(page, 'Mismatch', 'CSV'), { columns: true, cast: true });
  expect(rows.map((row, k) => row.mismatch / log[k].mismatch)).toEqual(
    log.map(() => expect.closeTo(1, 5)),
  );
  writeFileSync(join(out, 'figure.svg'), await download(page, 'Mismatch', 'SVG'));
  expect(await (await openFile(join(out, 'figure.svg'))).locator('svg').textContent()).toContain(
    'Time (s)',
  );
});

test('names of cases, areas and buses stay text in the page, its tooltips and its CSV files', async () => {
  const markup = `</script><img src=x onerror="alert(1)">'&amp;`;
  const formula = '=HYPERLINK("x"),1';
  const network = await readCase(THREE_AREAS);
  const buses = network.buses.map((bus) => ({ ...bus, name: bus.id === 1 ? formula : markup }));
  const areas = buses.map(({ id, area }) => [id, [markup, formula, '__proto__'][area - 1]]);
  const out = scratchFolder();
  await solve(
    { ...network, buses, name: markup },
    { model: 'dc', areas, out, maxIterations: 20, save: ['shared'] },
  );
  await tieline('report', out, '--out', join(out, 'report.html'));

  const page = await openFile(join(out, 'report.html'));
  expect([await page.title(), await page.locator('h1').textContent()]).toEqual([markup, markup]);
  await figure(page, 'Areas and tie-line flows').locator('circle').first().hover();
  expect(await page.getByRole('tooltip').textContent()).toContain(`area: ${markup}\n`);
  expect(await page.locator('img').count()).toBe(0);
  const rows = parse(await download(page, 'Nodal prices', 'CSV'), { columns: true });
  expect([rows[0].area, rows[0].name, rows[1].name, rows[4].area]).toEqual([
    markup,
    `'${formula}`,
    markup,
    `'${formula}`,
  ]);
});

test("a sweep's report plots the median of its runs, with a band and the success rate", async () => {
  const folder = scratchFolder();
  const plan = { cases: THREE_AREAS, models: 'dc', scenarios: { samples: 3 }, max_iterations: 6 };
  writeFileSync(join(folder, 'plan.json'), JSON.stringify(plan));
  await tieline('sweep', join(folder, 'plan.json'), '--out', folder);
  const logs = parse(readFileSync(join(folder, 'results.csv')), { columns: true }).map(({ run }) =>
    logIn(join(folder, run)),
  );
  const medians = logs[0].map(
    (_, k) => logs.map((log) => log[k]).sort((a, b) => a.mismatch - b.mismatch)[1],
  );

  const page = await openFile(join(folder, 'report.html'));
  expect(await plotted(page, 'Mismatch')).toEqual(expectedPoints(medians, 'mismatch'));
  expect(await figure(page, 'Mismatch').locator('path.band:visible').count()).toBe(1);
  expect(await figure(page, 'Success rate').textContent()).toContain('0/3');
});

test('the live view follows a run, keeps the chosen axis, and ends on its result', async () => {
  const out = scratchFolder();
  const slowly = [
    '--algorithm',
    fixture('runtime/averaging.js'),
    '--param',
    'rate=0.005',
    '--param',
    'sleep=100',
  ];
  const { child, output, done } = startTieline([
    'solve',
    THREE_AREAS,
    ...slowly,
    '--watch',
    '--out',
    out,
  ]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const page = await open(
    await vi.waitUntil(() => /http:\/\/127\.0\.0\.1:\d+\//.exec(output.stderr)?.[0], 60_000),
  );
  const fact = (label) => page.locator(`dt:text-is("${label}") + dd`).textContent();
  const atOpening = Number(await fact('Rounds'));
  await vi.waitUntil(async () => Number(await fact('Rounds')) >= atOpening + 3, 60_000);
  expect(await fact('Status')).toBe('running');
  expect(await figure(page, 'Areas and tie-line flows').count()).toBe(1);
  const points = await plotted(page, 'Mismatch');
  expect(points).toEqual(expectedPoints(logIn(out).slice(0, points.length), 'mismatch'));

  await page.getByRole('button', { name: 'Time (s)' }).click();
  child.kill('SIGINT');
  expect((await done).code).toBe(130);
  await vi.waitUntil(async () => (await fact('Status')) === 'interrupted', 60_000);
  expect(Number(await fact('Rounds'))).toBe(logIn(out).length);
  expect(await page.getByRole('button', { pressed: true }).textContent()).toBe('Time (s)');
});
