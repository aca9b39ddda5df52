import { describe, expect, it } from 'vitest';
import { checkSolution } from '../../dist/shared/grid/check/check.js';
import { readCase } from '../../dist/shared/grid/formats/case-file.js';
import { scaleLoad } from '../../dist/shared/grid/network/scale-load.js';
import { powerFlow } from '../../dist/studies/power-flow/power-flow.js';
import { ptdf } from '../../dist/studies/power-flow/ptdf.js';
import { casePath, reference } from '../support/data.js';
import { largestGap } from '../support/grids.js';

function expectAgreement(result, expected) {
  expect(result.status).toBe('converged');
  const { buses, generators } = result.solution;
  const gap = (part) =>
    largestGap(
      buses.map((bus) => bus[part]),
      buses.map((bus) => expected[part][bus.id]),
    );
  const generatorGap = (part) =>
    largestGap(
      generators.map((gen) => gen[part]),
      generators.map((gen) => expected.gen[part][gen.id - 1]),
    );
  expect(result.slackBuses).toEqual([expected.slack_bus]);
  expect(result.limitedBuses.toSorted((a, b) => a - b)).toEqual(expected.switched_to_pq ?? []);
  expect(result.lossMw).toBeCloseTo(expected.loss_mw, 4);
  expect(gap('va')).toBeLessThan(1e-5);
  expect(generatorGap('pg')).toBeLessThan(1e-4);
  if (expected.vm === undefined) return;
  expect(gap('vm')).toBeLessThan(1e-6);
  expect(generatorGap('qg')).toBeLessThan(1e-4);
  expect(result.lossMvar).toBeCloseTo(expected.loss_mvar, 3);
}

describe.each(Object.entries(reference('powerflow.json')))('MATPOWER on %s', (name, runs) => {
  const reading = readCase(casePath(name));

  it.each(['newton', 'fdxb', 'fdbx'])('%s, with and without reactive limits', async (method) => {
    const network = await reading;
    expectAgreement(powerFlow(network, { method }), runs.ac);
    expectAgreement(
      powerFlow(network, { method, reactiveLimits: 'all-at-once' }),
      runs.ac_q_limits,
    );
  });

  it.each(['flat', 'dc'])('from a %s start', async (start) => {
    expectAgreement(powerFlow(await reading, { start }), runs.ac);
  });

  it('DC angles, and the flows that they imply', async () => {
    const network = await reading;
    const result = powerFlow(network, { method: 'dc' });
    expectAgreement(result, runs.dc);
    const buses = network.buses.map(({ id }) => ({ id, va: runs.dc.va[id] }));
    const { families } = checkSolution(network, { ...result.solution, buses }, 'dcmp');
    expect(families.find(({ family }) => family === 'ohm').max).toBeLessThan(1e-6);
  });

  if (runs.ptdf) {
    it('PTDF', async () => {
      const factors = ptdf(await reading);
      expect(factors.buses).toEqual(runs.ptdf.buses);
      const ours = factors.matrix().flatMap((row) => [...row]);
      expect(largestGap(ours, runs.ptdf.matrix.flat())).toBeLessThan(1e-10);
    });
  }
});

describe.each(Object.entries(reference('scale-load.json')))(
  'scale_load on %s',
  (name, { runs }) => {
    it.each(Object.entries(runs))('%s', async (_, run) => {
      const perArea = Object.entries(run.load).map(([area, value]) => [Number(area), value]);
      const { buses } = scaleLoad(await readCase(casePath(name)), {
        amount: typeof run.load === 'number' ? run.load : new Map(perArea),
        unit: run.scale === 'FACTOR' ? 'factor' : 'mw',
        power: run.pq.toLowerCase(),
      });
      const ours = buses.flatMap(({ pd, qd }) => [pd, qd]);
      const theirs = buses.flatMap(({ id }) => [run.pd[id], run.qd[id]]);
      expect(largestGap(ours, theirs)).toBeLessThan(1e-9);
    });
  },
);
