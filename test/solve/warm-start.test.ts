import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { InputError, readCase, solve } from '../../dist/index.js';
import { scratchFolder } from '../support/cli.js';
import { THREE_AREAS } from '../support/examples.js';

const network = await readCase(THREE_AREAS);
const earlier = await solve(network, { model: 'dc' });

function edited(change) {
  const start = structuredClone(earlier);
  change(start.agents);
  return start;
}

async function warningsOf(options) {
  const messages = [];
  const onEvent = ({ level, event, message }) =>
    level === 'warning' && event.startsWith('warm_start') && messages.push(message);
  await solve(network, { model: 'dc', maxIterations: 1, onEvent, ...options });
  return messages;
}

test.each([
  ['value', NaN],
  ['value', '1'],
  ['dual', Infinity],
  ['dual', undefined],
  ['penalty', NaN],
  ['penalty', null],
  ['penalty', 0],
  ['penalty', -1],
])('a %s of %s is bad input, from a result or its file', async (figure, bad) => {
  const change = (agents) => (agents[1].shared[2][figure] = bad);
  const out = scratchFolder();
  await solve(network, { model: 'dc', maxIterations: 1, out });
  const stored = JSON.parse(readFileSync(join(out, 'result.json'), 'utf8'));
  change(stored.agents);
  writeFileSync(join(out, 'result.json'), JSON.stringify(stored));
  for (const warmStart of [edited(change), out]) {
    const error = await warningsOf({ warmStart }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(`area 2: the ${figure} of ${earlier.agents[1].shared[2].name}`);
  }
});

test.each([
  [(agents) => (agents[2].shared[0] = null), 'area 3: shared value 1 has no name'],
  [(agents) => delete agents[2].shared[0].neighbour, 'names no neighbour'],
  [(agents) => delete agents[0].shared, 'area 1: its shared values are not a list'],
])('a malformed start is bad input: %#', async (change, message) => {
  await expect(warningsOf({ warmStart: edited(change) })).rejects.toThrow(message);
});

test.each(['admm', 'admm-classic', 'aladin'])('%s says how much matches', async (algorithm) => {
  const start = await solve(network, { model: 'dc', algorithm, maxIterations: 1 });
  const values = start.agents.flatMap((agent) => agent.shared);
  const total = values.length;
  const warnings = () => warningsOf({ algorithm, warmStart: start });
  expect(await warnings()).toEqual([]);
  values[0].neighbour = 9;
  expect(await warnings()).toEqual([
    expect.stringContaining(`${total - 1} of this run's ${total}`),
  ]);
  for (const value of values) value.name += '00';
  expect(await warnings()).toEqual([expect.stringContaining(`none of this run's ${total}`)]);
});

test.each(['ipm', 'central'])('%s says that it ignores any start', async (algorithm) => {
  for (const warmStart of [earlier, await solve(network, { algorithm })]) {
    expect(await warningsOf({ algorithm, warmStart })).toEqual([
      `${algorithm} takes no warm start, and starts cold`,
    ]);
  }
});
