import { describe, expect, test } from 'vitest';
import { solve } from '../../dist/coordinator/solve.js';
import { checkChannel } from '../../dist/shared/algorithms/channel/channel.js';
import { Inbox } from '../../dist/shared/algorithms/channel/inbox.js';
import { InputError } from '../../dist/shared/support/errors.js';
import { readExample } from '../support/grids.js';

const example = await readExample('three-areas.m');
const ROUNDS = 20_000;

/** What area `to` holds after each round, when the message of round n is the number n. */
function listen(channel, { from = 1, to = 2, rounds = ROUNDS } = {}) {
  const inbox = new Inbox(channel, to, [from]);
  return Array.from({ length: rounds }, (_, k) => {
    const [{ fields, age }] = inbox.receive([{ x: Float64Array.of(k + 1) }]);
    return { value: fields?.x[0], error: fields?.x[0] - (k + 1), age };
  });
}

const mean = (list, valueOf) => list.reduce((sum, x) => sum + Number(valueOf(x)), 0) / list.length;
const expectNear = (value, expected, share) =>
  expect(Math.abs(value / expected - 1)).toBeLessThan(share);

describe('a link', () => {
  test.each([
    [{ loss: 0.2 }, 1.25],
    [{ loss: 0.2, burst: 5 }, 5],
    [{ loss: 0.8, burst: 1 }, 4],
  ])('with %j loses that share, %f in a row, and keeps the last value', (channel, burst) => {
    const held = listen(channel).slice(100);
    const lost = mean(held, ({ age }) => age > 0);
    expectNear(lost, channel.loss, 0.1);
    expectNear(lost / mean(held, ({ age }) => age === 1), burst, 0.1);
    expect(held.every(({ error, age }) => error === -age)).toBe(true);
  });

  test('that loses everything never delivers', () => {
    expect(listen({ loss: 1 }, { rounds: 50 }).every(({ value }) => value === undefined)).toBe(
      true,
    );
  });

  test('adds Gaussian noise', () => {
    const held = listen({ noise: 0.5 });
    expect(Math.abs(mean(held, ({ error }) => error))).toBeLessThan(0.015);
    expectNear(
      mean(held, ({ error }) => error ** 2),
      0.25,
      0.04,
    );
    expectNear(
      mean(held, ({ error }) => Math.abs(error) < 0.5),
      0.6827,
      0.02,
    );
  });

  test('adds gross errors of either sign', () => {
    const errors = listen({ errors: 0.1, errorSize: 4 }).filter(({ error }) => error !== 0);
    expectNear(errors.length / ROUNDS, 0.1, 0.08);
    expectNear(
      mean(errors, ({ error }) => Math.abs(error)),
      2,
      0.06,
    );
    expectNear(
      mean(errors, ({ error }) => error > 0),
      0.5,
      0.08,
    );
  });

  test('delays, and never goes back to an older message', () => {
    const values = listen({ delay: 2 }, { rounds: 4 }).map(({ value }) => value);
    expect(values).toEqual([undefined, undefined, 1, 2]);
    const held = listen({ delay: 1, jitter: 2 }, { rounds: 500 }).slice(3);
    expect(new Set(held.map(({ age }) => age))).toEqual(new Set([1, 2, 3]));
    expect(held.every(({ value }, k) => k === 0 || value >= held[k - 1].value)).toBe(true);
  });

  test('takes the settings of its own direction and sender', () => {
    const channel = {
      delay: 1,
      links: [
        { from: 1, delay: 0 },
        { from: 1, to: 3, loss: 1 },
      ],
      agents: [{ area: 2, scale: 2, offset: 0.5 }],
    };
    const third = (from, to) => listen(channel, { from, to, rounds: 3 })[2].value;
    expect([third(1, 2), third(1, 3), third(3, 1), third(2, 1)]).toEqual([3, undefined, 2, 4.5]);
  });

  test('draws independently of other links and seeds', () => {
    const noise = (seed, link) => listen({ seed, noise: 1 }, { ...link, rounds: 5000 });
    const base = noise(1);
    expect(noise(1)).toEqual(base);
    for (const other of [noise(2), noise(1, { from: 2, to: 1 }), noise(1, { from: '1' })]) {
      const products = other.map(({ error }, k) => error * base[k].error);
      expect(Math.abs(mean(products, Number))).toBeLessThan(0.05);
    }
  });
});

test.each([
  [[], 'channel must be an object'],
  [{ los: 0.1 }, /channel has no field "los"; it takes loss, /],
  [{ loss: 10 }, 'channel.loss must be a number from 0 to 1, not 10'],
  [{ noise: '1' }, 'channel.noise must be a number, 0 or more, not "1"'],
  [{ links: {} }, 'channel.links must be a list'],
  [{ links: [{ delay: 0.5 }] }, /channel.links\[0\].delay must be a whole number/],
  [{ links: [{ to: 4 }] }, 'channel.links[0].to is 4, but the areas are 1, 2, 3'],
  [{ agents: [{ slowdown: 2 }] }, "channel.agents[0].area must be an area's number or name"],
])('the channel %j is refused', (channel, message) => {
  expect(() => checkChannel(channel, [1, 2, 3])).toThrow(message);
  expect(() => checkChannel(channel, [1, 2, 3])).toThrow(InputError);
});

describe('admm', () => {
  async function run(channel, options = {}) {
    const log = [];
    const onIteration = ({ mismatch, objective, details }) =>
      void log.push({ mismatch, objective, ...details });
    const defaults = { model: 'dc', threads: 1, compare: true };
    return { ...(await solve(example, { ...defaults, channel, onIteration, ...options })), log };
  }

  test.each([{ loss: 0.3 }, { loss: 0.3, burst: 5 }, { delay: 1, jitter: 2 }, { errors: 1e-4 }])(
    'reaches the optimum despite %j',
    async (channel) => {
      const { status, comparison } = await run(channel);
      expect(status).toBe('converged');
      expect(comparison.gap).toBeLessThanOrEqual(1e-4);
    },
  );

  test('gives the same run for a seed on any number of threads', async () => {
    const noisy = (seed, threads) =>
      run({ seed, loss: 0.1, noise: 1e-3 }, { threads, maxIterations: 30 });
    const { log } = await noisy(5, 1);
    expect((await noisy(5, 2)).log).toEqual(log);
    expect((await noisy(6, 1)).log).not.toEqual(log);
  });

  test.each([{ noise: 0.01 }, { loss: 1 }, { agents: [{ area: 2, offset: 0.05 }] }])(
    'claims neither an optimum nor infeasibility with %j',
    async (channel) => {
      const { status, reason, log } = await run(channel, { maxIterations: 400 });
      expect(status).toBe('iteration_limit');
      expect(reason).toMatch(/on this channel the true mismatch was still/);
      expect(log.at(-1).seen_mismatch).not.toBe(log.at(-1).mismatch);
    },
  );

  test('waits for a slow agent, which changes only the virtual time', async () => {
    const slow = await run({ agents: [{ area: 3, slowdown: 5 }] });
    const mismatches = ({ log }) => log.map(({ mismatch }) => mismatch);
    expect(mismatches(slow)).toEqual(mismatches(await run(undefined)));
    expect(slow.log.at(-1).virtual_time).toBe(5 * slow.iterations);
  });
});

test.each(['ipm', 'central'])('%s refuses a channel', async (algorithm) => {
  const run = solve(example, { algorithm, channel: { loss: 0.1 } });
  await expect(run).rejects.toThrow(/needs exact messages/);
});
