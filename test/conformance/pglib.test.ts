import { describe, expect, it } from 'vitest';
import { solve } from '../../dist/coordinator/solve.js';
import { readCase } from '../../dist/shared/grid/formats/case-file.js';
import { tieline } from '../support/cli.js';
import { casePath } from '../support/data.js';
import { expectReference, pglibCases } from '../support/pglib.js';

async function expectIpmLikeCentral(network, model, areas, central) {
  const ipm = await solve(network, { algorithm: 'ipm', model, areas, threads: 1 });
  expect(ipm.status).toBe(central.status);
  expect(ipm.iterations).toBeLessThanOrEqual(1.2 * central.iterations);
  if (ipm.status === 'converged') {
    expect(Math.abs(ipm.objective / central.objective - 1)).toBeLessThanOrEqual(1e-6);
  }
  return ipm;
}

describe.each(pglibCases())('%s', (name, objectives) => {
  it.each(['ac', 'dc'])('gives the reference in %s, under central and ipm', async (model) => {
    const network = await readCase(casePath(name));
    const central = await solve(network, { algorithm: 'central', model });
    expectReference(central, objectives[model]);
    expectReference(
      await expectIpmLikeCentral(network, model, undefined, central),
      objectives[model],
    );
  });
});

describe.each(['300_ieee', '588_sdet', '1354_pegase__api'])('ipm on %s', (name) => {
  it.each(['ac', 'dc'])('follows central in %s for 2 to 64 areas', async (model) => {
    const network = await readCase(casePath(`pglib/pglib_opf_case${name}.m`));
    const central = await solve(network, { algorithm: 'central', model });
    for (const areas of [2, 8, 64]) {
      const ipm = await expectIpmLikeCentral(network, model, areas, central);
      expect(ipm.maxViolation).toBeLessThanOrEqual(1e-5);
      expect(ipm.iterations).toBeLessThanOrEqual(45);
    }
  });
});

it('ipm gives the same bits when its threads share a large coordinator system', async () => {
  const name = 'pglib/pglib_opf_case4661_sdet.m';
  const figuresOn = async (threads) => {
    const flags = ['--algorithm', 'ipm', '--areas', 8, '--threads', threads, '--json'];
    const run = await tieline('solve', casePath(name), ...flags);
    // V8 would complain here of a flag that it no longer knows.
    expect(run).toMatchObject({ code: 0, stderr: '' });
    const { objective, iterations, mismatch, max_violation } = run.json();
    return { objective, iterations, mismatch, max_violation };
  };
  const alone = await figuresOn(1);
  expect(await figuresOn(2)).toEqual(alone);
  expect(await figuresOn(3)).toEqual(alone);
});
