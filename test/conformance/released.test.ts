/** Today's parties with those of the latest release, through their command lines alone. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { AREAS, readLog, start } from '../runtime/operators.js';
import { MAIN as NEW, scratchFolder } from '../support/cli.js';
import { THREE_AREAS } from '../support/examples.js';
import { proxyForTest, serverForFile } from '../support/nats.js';
import { releasedCommand } from '../support/release.js';

const OLD = await releasedCommand('af57ad3');
const OPTIMUM = 20_890.58;
const server = await serverForFile();
let runs = 0;

/** The example as the release splits it. `mains` holds the coordinator's version, then the agents'. */
async function deployment(algorithm, references = []) {
  const cwd = scratchFolder();
  const command = (main, ...args) => start(args, { main, cwd });
  await command(OLD, 'split', THREE_AREAS, '--out', '.').done;
  for (const area of AREAS) {
    const file = join(cwd, `area-${area}.json`);
    const data = JSON.parse(readFileSync(file, 'utf8'));
    for (const bus of data.buses) if (references.includes(bus.id)) bus.type = 'reference';
    writeFileSync(file, JSON.stringify(data));
  }
  const common = ['--run', `run-${++runs}`, '--heartbeat', 0.2, '--state', 'state'];
  const method = ['--algorithm', algorithm, '--out', 'run', '--json'];
  const log = () => readLog(join(cwd, 'run'));
  const begin = ([coordinator, ...agents], url) => [
    command(coordinator, 'coordinate', 'boundary.json', ...method, ...common, '--nats', url),
    ...agents.map((main, k) =>
      command(main, 'agent', `area-${AREAS[k]}.json`, ...common, '--nats', url),
    ),
  ];
  return {
    log,
    /** Runs to the optimum, and gives what each party said. */
    async finish(mains) {
      const ends = await Promise.all(begin(mains, server.url).map((party) => party.done));
      for (const { code, stderr } of ends) expect(code, stderr).toBe(0);
      expect(Math.abs(ends[0].json().objective / OPTIMUM - 1)).toBeLessThan(1e-3);
      return ends.map(({ stderr }) => stderr);
    },
    /** Cuts the network after five iterations, and kills every party. */
    async crash(mains) {
      let cut;
      const silence = new Promise((resolve) => (cut = resolve));
      const fate = (_, data) => (log().length < 5 ? [{ data }] : (cut(), []));
      const parties = begin(mains, (await proxyForTest(server, fate)).url);
      await silence;
      for (const { child } of parties) child.kill('SIGKILL');
      await Promise.all(parties.map((party) => party.done));
    },
  };
}

const ALL_OLD = [OLD, OLD, OLD, OLD];
const ALL_NEW = [NEW, NEW, NEW, NEW];

describe.each(['admm', 'ipm', 'aladin', 'admm-classic'])('%s', (algorithm) => {
  let released;

  /** The first iterates only, since later ones magnify any change in rounding. */
  async function expectReleasedIterates(log) {
    if (released === undefined) {
      const out = scratchFolder();
      await start(['solve', THREE_AREAS, '--algorithm', algorithm, '--out', out], { main: OLD })
        .done;
      released = readLog(out).slice(0, 10);
    }
    expect(released.length).toBeGreaterThan(6);
    released.forEach(({ objective, bytes }, k) => {
      expect(log[k].objective / objective).toBeCloseTo(1, 6);
      expect(log[k].bytes).toBe(bytes);
    });
  }

  test.each([
    ['a released coordinator, mixed agents', [OLD, NEW, OLD, NEW], 1, 'the coordinator'],
    ['a new coordinator, released agents', [NEW, OLD, OLD, OLD], 0, 'areas 1, 2, 3'],
    ['a new coordinator, mixed agents', [NEW, NEW, OLD, NEW], 0, 'area 2'],
  ])('%s', async (_, mains, speaker, tooOld) => {
    const grid = await deployment(algorithm);
    const said = await grid.finish(mains);
    expect(said[speaker]).toContain(`tieline is too old at ${tooOld}.`);
    await expectReleasedIterates(grid.log());
  });

  test("today's parties resume the release's checkpoints as it would have", async () => {
    const grid = await deployment(algorithm);
    await grid.crash(ALL_OLD);
    const [said] = await grid.finish(ALL_NEW);
    expect(said).toMatch(/resuming after iteration [1-5]/);
    await expectReleasedIterates(grid.log());
  });
});

test.each([
  ['an agent', [NEW, NEW, OLD, NEW], /needs the feature .* missing at area 2: starting from/],
  ['the coordinator', [OLD, NEW, NEW, NEW], /no checkpoint fits at areas 1, 2, 3/],
  ['every party', ALL_OLD, /no checkpoint fits at areas 1, 2, 3/],
])('a run starts afresh when %s goes back to the release', async (_, mains, warning) => {
  const grid = await deployment('ipm');
  await grid.crash(ALL_NEW);
  expect((await grid.finish(mains))[0]).toMatch(warning);
});

test('a released checkpoint with three references in one island is not resumed', async () => {
  const grid = await deployment('ipm', [6, 10]);
  await grid.crash(ALL_OLD);
  expect((await grid.finish(ALL_NEW))[0]).toMatch(/several angle references.*: starting from/);
});

test('new agents keep one reference between them, beside a released one that has none', async () => {
  const grid = await deployment('ipm', [10]);
  const [said] = await grid.finish([NEW, NEW, OLD, NEW]);
  expect(said).toMatch(/area 1 keeps its own/);
  expect(said).toMatch(/too old at area 2. The reference buses cannot all be checked/);
});
