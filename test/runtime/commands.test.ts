/** `solve --nats`, `coordinate`, `agent` and `status`, as a user runs them. */
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { coordinate } from '../../dist/coordinator/solve.js';
import { scratchFolder, tieline } from '../support/cli.js';
import { serverForFile, serverForTest } from '../support/nats.js';
import {
  AREAS,
  embeddedRun,
  EXAMPLE,
  example,
  figures,
  operators,
  readLog,
  says,
  start,
  until,
} from './operators.js';
import { AVERAGING } from './toy.js';

const server = await serverForFile();
const on = (run) => ['--nats', server.url, '--run', run];
const STACK_TRACE = /^\s+at /m;

test.each(['admm', 'ipm'])(
  "%s in separate processes gives the embedded run's iterates",
  async (algorithm) => {
    const out = scratchFolder();
    const run = await tieline(
      'solve',
      EXAMPLE,
      '--algorithm',
      algorithm,
      '--nats',
      server.url,
      '--out',
      out,
      '--json',
    );
    const embedded = await embeddedRun(algorithm);
    expect(run.code, run.stderr).toBe(0);
    expect(readLog(out).map(figures)).toEqual(embedded.iterates);
    expect(run.json().max_violation).toBe(embedded.maxViolation);
  },
);

test('a coordinator hands out the areas, whoever starts first, and status shows the wait', async () => {
  const agent = (area) =>
    start(['agent', '--area', area], { env: { TIELINE_NATS: server.url, TIELINE_RUN: 'a b.*' } });
  const agents = [agent(3)];
  await says(agents[0], 'waiting for the coordinator');
  const coordinator = start([
    'coordinate',
    EXAMPLE,
    '--algorithm',
    'ipm',
    '--json',
    ...on('a b.*'),
  ]);
  await says(coordinator, 'waiting for areas 1, 2');

  const [status, stranger, twin, rival] = await Promise.all([
    tieline('status', '--nats', server.url, '--json', '--listen', 2),
    agent(4).done,
    agent(3).done,
    tieline('coordinate', EXAMPLE, ...on('a b.*')),
  ]);
  const [run] = status.json().runs;
  expect(run).toMatchObject({ run: 'a b.*', coordinator: true, iteration: 0, waiting_for: [1, 2] });
  expect(run.agents.slice(0, 3).map(({ connected }) => connected)).toEqual([false, false, true]);
  expect([stranger.code, twin.code, rival.code]).toEqual([2, 2, 2]);
  expect(stranger.stderr).toMatch(/has no area 4, only areas 1, 2, 3/);
  expect(twin.stderr).toMatch(/another agent for area 3 is already connected/);
  expect(rival.stderr).toMatch(/another coordinator is already connected/);

  agents.push(agent(1), agent(2));
  expect((await coordinator.done).json().objective).toBe((await embeddedRun('ipm')).objective);
  for (const { done } of agents) expect((await done).code).toBe(0);
});

describe('a split run', () => {
  const edit = (file, change) => {
    const area = JSON.parse(readFileSync(file, 'utf8'));
    change(area);
    writeFileSync(file, JSON.stringify(area));
  };

  test('agents that stay serve run after run, each with the area files as they then are', async () => {
    const grid = operators(on('stay'));
    const agents = AREAS.map((area) => grid.agent(area, '--stay', '--log', 'json'));
    const run = (algorithm) =>
      coordinate(grid.boundary, { algorithm, nats: { servers: [server.url], run: 'stay' } });
    const own = () => JSON.parse(readFileSync(grid.path('area-2.stay.solution.json'), 'utf8'));

    // With no one holding the grid, the areas' own checks must find the whole grid's violation.
    const [split, whole] = [await run('admm'), await embeddedRun('admm')];
    expect(split.objective).toBe(whole.objective);
    expect(split.maxViolation).toBeCloseTo(whole.maxViolation, 12);
    expect(split.solution).toBeUndefined();
    expect(own()).toMatchObject({ status: 'converged', cost: whole.areas[1].cost });
    expect(Object.keys(own().solution.bus)).toEqual(['5', '6', '7', '8']);

    edit(grid.path('area-2.json'), (area) => (area.buses[1].pd += 10));
    const buses = example.buses.map((bus) => (bus.id === 6 ? { ...bus, pd: bus.pd + 10 } : bus));
    expect((await run('ipm')).objective).toBe(
      (await embeddedRun('ipm', { ...example, buses })).objective,
    );

    edit(grid.path('area-2.json'), (area) => {
      area.baseMva = 50;
      area.branches.find(({ id }) => id === 13).x = 0.5;
      area.branches.find(({ id }) => id === 16).inService = false;
    });
    const differences =
      /the base power has baseMva 50 .* but 100 .*tie-line 13 has x 0.5 .*tie-line 16 is missing/;
    await expect(run('ipm')).rejects.toThrow(differences);
    await says(agents[1], 'tie-line 13 has x 0.5');

    agents[0].child.kill('SIGINT');
    const { code, stderr } = await agents[0].done;
    expect(code).toBe(130);
    const events = stderr
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(
      events
        .filter(({ event }) => event === 'run_ended')
        .map(({ status }) => status)
        .slice(0, 2),
    ).toEqual(['converged', 'converged']);
  });

  test('what is at fault in an area is told to its operator only', async () => {
    const grid = operators([...on('fault'), '--algorithm', AVERAGING]);
    const agents = AREAS.map((area) => grid.agent(area));
    const run = await grid.coordinator('--param', 'culprit=2', '--param', 'fault=infeasible').done;
    const own = await agents[1].done;
    expect([run.code, own.code]).toEqual([1, 1]);
    expect(run.json()).toMatchObject({
      status: 'infeasible',
      reason: expect.stringMatching(/^area 2: /),
    });
    expect(own.stderr).toMatch(/bus 9999/);
    expect(own.stdout).toMatch(/balance of area 2/);
    expect(run.stdout + run.stderr + (await agents[0].done).stdout).not.toMatch(
      /bus 9999|balance of area 2/,
    );
  });

  test('a local solve may outlast the timeout, and status names the area', async () => {
    const grid = operators([...on('slow'), '--algorithm', AVERAGING, '--heartbeat', 0.1]);
    const agents = AREAS.map((area) => grid.agent(area));
    const slow = ['culprit=2', 'fault=slow', 'pause=7000'].flatMap((text) => ['--param', text]);
    const coordinator = grid.coordinator(
      ...slow,
      '--tol',
      0.1,
      '--timeout',
      4,
      '--join-timeout',
      60,
    );
    await until(() => grid.log().length >= 2);
    const { stdout } = await tieline('status', ...on('slow'), '--listen', 3);
    expect(stdout).toMatch(/iteration 2, round \d+, waiting for area 2\n/);
    expect(stdout).toMatch(/1 +connected, waiting for area 2 .*\n +2 +connected, computing/);
    for (const { done } of [coordinator, ...agents]) expect((await done).code).toBe(0);
  });
});

describe('a run that cannot go on', () => {
  test('names the agents that never came', async () => {
    const run = await tieline(
      'coordinate',
      EXAMPLE,
      ...on('nobody'),
      '--join-timeout',
      0.3,
      '--log',
      'json',
    );
    expect(run.code).toBe(3);
    expect(JSON.parse(run.stderr.trim().split('\n').at(-1))).toMatchObject({
      level: 'error',
      run: 'nobody',
      message: expect.stringMatching(/^no agent for areas 1, 2, 3 came within 0.3 s/),
    });
  });

  test('names the servers that it cannot reach, without their passwords', async () => {
    const gone = await serverForTest();
    await gone.kill();
    const other = createServer((socket) => socket.on('error', () => {}).end('SSH-2.0\r\n'));
    await new Promise((resolve) => other.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => other.close());
    const urls = `nats://me:hunter2@127.0.0.1:${gone.port},127.0.0.1:${other.address().port}`;
    const runs = await Promise.all([
      tieline('solve', EXAMPLE, '--nats', urls),
      tieline('agent', '--area', 1, '--nats', urls),
    ]);
    for (const { code, stderr } of runs) {
      expect(code).toBe(3);
      expect(stderr).toContain(
        `cannot reach the NATS server at 127.0.0.1:${gone.port} (connection refused)`,
      );
      expect(stderr).toMatch(/not a NATS server/);
      expect(stderr).not.toMatch(/hunter2/);
      expect(stderr).not.toMatch(STACK_TRACE);
    }
  });

  test.each([
    [['agent'], /either an area file or --area/],
    [['agent', '--area', 1], /--nats URL/],
    [['agent', 'none.json', '--nats', server.url], /none.json: cannot read the area file/],
    [
      ['status', '--nats', 'http://me:hunter2@127.0.0.1'],
      /"http:\/\/\*\*\*@127.0.0.1" is not a NATS URL/,
    ],
  ])('refuses %j', async (args, message) => {
    const { code, stderr } = await tieline(...args);
    expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  });

  const processes = () =>
    execFileSync('ps', ['-A', '-o', 'pid=,ppid=,stat='], { encoding: 'utf8' })
      .trim()
      .split('\n')
      .map((line) => line.trim().split(/\s+/))
      .filter(([, , state]) => !state.startsWith('Z'))
      .map(([pid, parent]) => ({ pid: Number(pid), parent: Number(parent) }));

  test.each([
    ['Ctrl-C', (run) => run.child.kill('SIGINT'), 130, /interrupted/],
    ['SIGKILL', (run) => run.child.kill('SIGKILL'), null, /^/],
    [
      "an agent's death",
      (_, [pid]) => process.kill(pid, 'SIGKILL'),
      3,
      /process of area \d ended with SIGKILL/,
    ],
  ])('leaves no process behind, and keeps its log, after %s', async (_, blow, code, message) => {
    const out = join(scratchFolder(), 'run');
    const endless = ['--algorithm', AVERAGING, '--param', 'rate=0', '--max-iterations', 1e9];
    const run = start(['solve', EXAMPLE, ...endless, '--nats', server.url, '--out', out]);
    await until(() => readLog(out).length > 0);
    const children = processes()
      .filter(({ parent }) => parent === run.child.pid)
      .map(({ pid }) => pid);
    expect(children).toHaveLength(3);
    blow(run, children);
    const end = await run.done;
    expect([end.code, end.stderr]).toEqual([code, expect.stringMatching(message)]);
    expect(end.stderr).not.toMatch(STACK_TRACE);
    await until(() => processes().every(({ pid }) => !children.includes(pid)));
    expect(readLog(out)[0].iteration).toBe(1);
  });
});
