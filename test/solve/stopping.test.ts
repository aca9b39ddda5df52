/** Runs that end early, and runs whose end does not pass the audit. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { auditProblem } from '../../dist/coordinator/results/audit.js';
import { coordinate, readCase, serveAgent, solve } from '../../dist/index.js';
import { AREAS, operators, until } from '../runtime/operators.js';
import { scratchFolder, tieline } from '../support/cli.js';
import { ENDLESS, fixture, THREE_AREAS } from '../support/examples.js';
import { serverForFile } from '../support/nats.js';

const network = await readCase(THREE_AREAS);
const server = await serverForFile();
const AVERAGING = fixture('runtime/averaging.js');
const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));
const iterateOf = ({ iterations, last, agents }) => [iterations, last, agents.map((a) => a.shared)];

function abortAfter(count) {
  const stop = new AbortController();
  const onIteration = ({ iteration }) => void (iteration === count && stop.abort());
  return { signal: stop.signal, onIteration };
}

describe.each(['admm', 'admm-classic', 'aladin', 'ipm', 'central'])('%s', (algorithm) => {
  test.each([
    ['time_limit', 1, () => ({ timeLimit: 1e-9 })],
    ['interrupted', 3, () => abortAfter(3)],
  ])('keeps at %s what it keeps at the iteration limit', async (status, maxIterations, stop) => {
    const result = await solve(network, { algorithm, ...stop() });
    expect([result.status, result.last.solution.buses.length]).toEqual([status, 12]);
    expect(iterateOf(result)).toEqual(
      iterateOf(await solve(network, { algorithm, maxIterations })),
    );
  });
});

test('an abort in the middle of an iteration lets it finish', async () => {
  const stop = new AbortController();
  const result = await solve(network, {
    algorithm: AVERAGING,
    parameters: { rate: 0, sleep: 100 },
    threads: 3,
    signal: stop.signal,
    onIteration: () => void setTimeout(() => stop.abort(), 30),
  });
  expect(result).toMatchObject({ status: 'interrupted', last: { objective: 165 } });
  expect(result.iterations).toBeGreaterThan(1);
});

test('a limit beyond the range of timers does not end the run', async () => {
  const result = await solve(network, { model: 'dc', timeLimit: 1e10, threads: 2 });
  expect(result.status).toBe('converged');
});

test('agents that stop by themselves do not hold up the time limit', async () => {
  const parameters = { termination: 'agents', alpha: 1e-6 };
  const endless = { algorithm: 'admm-classic', parameters, maxIterations: 1e9 };
  const result = await solve(network, { ...endless, model: 'dc', timeLimit: 0.1 });
  expect(result).toMatchObject({ status: 'time_limit', reason: expect.stringMatching(/in time/) });
  expect(result.last).toBeUndefined();
});

test('--time-limit from a file leaves a run to start from, and limits the comparison', async () => {
  const folder = scratchFolder();
  const [config, out] = [join(folder, 'study.yaml'), join(folder, 'run')];
  writeFileSync(config, 'time-limit: 1e-9\ncompare: true\njson: true\n');
  const run = await tieline('solve', THREE_AREAS, '--config', config, '--out', out);
  expect(run.code).toBe(1);
  expect(run.json()).toMatchObject({
    status: 'time_limit',
    central_status: 'time_limit',
    objective: null,
    last_objective: expect.any(Number),
  });
  expect(readJson(join(out, 'result.json'))).toMatchObject({
    termination_status: 'TIME_LIMIT',
    settings: { time_limit: 1e-9 },
  });
  expect(existsSync(join(out, 'last_iterate.m'))).toBe(true);
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('time limit');
  expect((await solve(network, { warmStart: out })).status).toBe('converged');
});

test('an experiment may have time limits', async () => {
  const folder = scratchFolder();
  const file = join(folder, 'limits.json');
  writeFileSync(file, JSON.stringify({ cases: THREE_AREAS, models: 'dc', time_limit: [1e-9, 99] }));
  const run = await tieline('sweep', file, '--out', join(folder, 'out'), '--threads', 1);
  expect(run.code).toBe(0);
  expect(readFileSync(join(folder, 'out/results.csv'), 'utf8')).toMatch(
    /,time_limit,.*\n.*,1e-9,.*,time_limit,.*\n.*,99,.*,converged,/s,
  );
});

describe('over NATS', () => {
  const on = (run) => ['--nats', server.url, '--run', run];
  const ownFiles = (grid, run) =>
    AREAS.map((area) => readJson(grid.path(`area-${area}.${run}.solution.json`)));

  test.each([
    ['time_limit', 1, 1],
    ['interrupted', 130, 3],
  ])('each agent stores its last iterate at %s', async (status, code, agentCode) => {
    const grid = operators([...on(status), ...ENDLESS.slice(0, 2)]);
    const agents = AREAS.map((area) => grid.agent(area));
    await until(() => agents.every(({ output }) => output.stderr.includes('is waiting')));
    const limit = status === 'time_limit' ? ['--time-limit', 2] : [];
    const coordinator = grid.coordinator(...ENDLESS.slice(2), ...limit);
    await until(() => grid.log().length > 0);
    if (status === 'interrupted') coordinator.child.kill('SIGINT');
    const end = await coordinator.done;
    expect([end.code, end.json().status, end.json().last_objective]).toEqual([code, status, 165]);
    for (const { done } of agents) expect((await done).code).toBe(agentCode);
    for (const file of ownFiles(grid, status)) {
      expect(file).toMatchObject({ status, solution: { per_unit: true } });
    }
  });

  test('a silent agent does not hold up the time limit', async () => {
    const nats = { servers: [server.url], run: 'silent', timeout: 600 };
    const grid = operators([...on('silent'), '--algorithm', AVERAGING]);
    const agents = AREAS.map((area) => grid.agent(area));
    await until(() => agents.every(({ output }) => output.stderr.includes('is waiting')));
    const onIteration = () => void agents[1].child.kill('SIGSTOP');
    const options = { nats, algorithm: AVERAGING, timeLimit: 2, onIteration };
    const result = await coordinate(grid.boundary, options);
    expect(result).toMatchObject({
      status: 'time_limit',
      reason: expect.stringMatching(/in time/),
    });
  });

  test('nor do agents that never come, and an earlier run stays whole', async () => {
    const out = scratchFolder();
    await solve(network, { model: 'dc', out });
    const nats = { servers: [server.url], run: 'nobody', joinTimeout: 600 };
    const result = await coordinate(network, { nats, timeLimit: 0.2, out, overwrite: true });
    expect(result).toMatchObject({ status: 'time_limit', reason: expect.stringMatching(/joined/) });
    expect(readJson(join(out, 'result.json')).status).toBe('converged');
  });

  test.each([
    ['admm', 'converged'],
    [AVERAGING, 'numerical_failure'],
  ])('agents hear one status, that of the audit: %#', async (algorithm, status) => {
    const nats = { servers: [server.url], run: status };
    const grid = operators([]);
    const stop = new AbortController();
    onTestFinished(() => stop.abort());
    const heard = [];
    const agents = AREAS.map((area) =>
      serveAgent({
        area: { file: grid.path(`area-${area}.json`) },
        ...{ nats, algorithm, signal: stop.signal },
        onResult: (result) => heard.push(result.status),
      }),
    );
    const result = await coordinate(grid.boundary, { nats, algorithm, model: 'dc' });
    const endings = (await Promise.all(agents)).map((ending) => ending.status);
    expect([result.status, ...heard, ...endings]).toEqual(Array(7).fill(status));
  });
});

describe('the final audit', () => {
  test('fails areas that agree on something that is no solution', async () => {
    const out = scratchFolder();
    const result = await solve(network, { algorithm: AVERAGING, model: 'dc', out });
    // Nothing is generated and nothing flows, so the largest load is the worst imbalance.
    const worst = Math.max(...network.buses.map((bus) => bus.pd)) / network.baseMva;
    expect(result).toMatchObject({ status: 'numerical_failure', last: { maxViolation: worst } });
    expect(result.reason).toContain(`by ${worst.toPrecision(2)} p.u.`);
    const written = ['solution.m', 'last_iterate.m'].map((name) => existsSync(join(out, name)));
    expect(written).toEqual([false, true]);
  });

  test.each([
    [1e-4, {}, 1e-2],
    [1e-8, {}, 1e-4],
    [1e-4, { stop: 'mismatch' }, 0.2],
  ])('at a tolerance of %d with %j allows %d', (tolerance, parameters, limit) => {
    const boundary = { branches: [0.1, 0.004].map((x) => ({ r: 0.003, x })) };
    const problem = (violation) => auditProblem(violation, { tolerance, parameters }, boundary);
    expect([problem(0.99 * limit), problem(1.01 * limit)]).toEqual([undefined, expect.any(String)]);
  });

  test('lets plain agreement converge, with a warning if it would fail check', async () => {
    const events = [];
    const result = await solve(network, {
      algorithm: 'admm-classic',
      model: 'dc',
      parameters: { stop: 'mismatch' },
      onEvent: ({ event }) => events.push(event),
    });
    expect([result.status, events]).toEqual(['converged', ['large_violation']]);
    expect(result.maxViolation).toBeGreaterThan(1e-4);
    expect(result.maxViolation).toBeLessThan(1e-2);
  });
});
