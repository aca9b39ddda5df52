/** The public cases outside PGLib, whose values test the readers more than the solver. */
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readCase, solve, writeCase } from '../../dist/index.js';
import { scratchFolder } from '../support/cli.js';
import { casePath, reference } from '../support/data.js';

const REFERENCE = reference('opf.json');
const MODELS = { ac: 'ac', dc: 'dc', dc_matpower: 'dcmp', soc: 'soc', qc: 'qc' };

const changing = (table, change) => (network) => ({
  ...network,
  [table]: network[table].map((component) => ({ ...component, ...change(component, network) })),
});
const withoutReactiveCosts = changing('generators', () => ({ reactiveCost: undefined }));

/** The references for a case with a part left out. */
const VARIANTS = {
  ac_without_reactive_costs: withoutReactiveCosts,
  ac_without_capability_curves: changing('generators', () => ({ capability: undefined })),
  ac_without_dclines: (network) => ({ ...network, dcLines: [] }),
};

/** PowerModels turns branch 6 round, to face the same way as the transformer beside it. */
const withBranchTurned = changing('branches', ({ id, from, to, r, x, bFrom, bTo, tap, shift }) => {
  const [impedance, shunts] = [tap ** 2, 1 / tap ** 2];
  const turned = { from: to, to: from, tap: 1 / tap, shift: -shift };
  return (
    id === 6 && {
      ...turned,
      r: r * impedance,
      x: x * impedance,
      bFrom: bTo * shunts,
      bTo: bFrom * shunts,
    }
  );
});

const withCurrentAsRating = changing('branches', ({ from, to, extra }, { buses }) => {
  const ends = buses.filter((bus) => bus.id === from || bus.id === to);
  return { rateA: extra.c_rating_a * Math.max(...ends.map((bus) => bus.vmax)) };
});

/**
 * The differences that docs/reference/formats.md states. Each pins our value, which the reference's notes give
 * but for the two with reactive costs. With the peer's convention applied, we give the peer's value.
 */
const DIFFERENCES = {
  'powermodels/matpower/case5.m ac': [21923.26, withoutReactiveCosts],
  'powermodels/matpower/case5.m soc': [18622.8, withoutReactiveCosts],
  'powermodels/matpower/case5.m dc': [17620.43, withBranchTurned],
  'powermodels/matpower/case5_clm.m ac': [15017.98, withCurrentAsRating],
};

const MANY_OPTIMA = 'powermodels/matpower/case5_gap.m';
/** The other local optimum that PowerModels' tests accept, from the reference's note. */
const OTHER_OPTIMUM = -27438.7;

async function expectObjective(network, model, { value, tolerance }) {
  const result = await solve(network, { algorithm: 'central', model });
  expect(result.status).toBe(value === 'infeasible' ? value : 'converged');
  if (value !== 'infeasible')
    expect(Math.abs(result.objective - value)).toBeLessThanOrEqual(tolerance);
}

describe('reference objectives', () => {
  const entries = Object.keys(REFERENCE)
    .filter((file) => file.includes('/') && !file.startsWith('pglib/'))
    .flatMap((file) => Object.keys(REFERENCE[file]).map((key) => [file, key]))
    .filter(([file, key]) => key !== 'note' && !(file === MANY_OPTIMA && key === 'ac'));

  it.each(entries)('%s %s', async (file, key) => {
    const network = await readCase(casePath(file));
    const expected = REFERENCE[file][key].precise ?? REFERENCE[file][key];
    if (key in VARIANTS) return expectObjective(VARIANTS[key](network), 'ac', expected);
    const [ours, likePeer] = DIFFERENCES[`${file} ${key}`] ?? [];
    await expectObjective(network, MODELS[key], ours ? { value: ours, tolerance: 0.05 } : expected);
    if (likePeer) await expectObjective(likePeer(network), MODELS[key], expected);
  });

  it(`${MANY_OPTIMA} has the reference's optimum in acr, and PowerModels' other one in ac`, async () => {
    const network = await readCase(casePath(MANY_OPTIMA));
    const best = REFERENCE[MANY_OPTIMA].ac;
    await expectObjective(network, 'acr', best);
    const { objective, maxViolation } = await solve(network, { algorithm: 'central' });
    expect(Math.abs(objective - OTHER_OPTIMUM)).toBeLessThanOrEqual(best.tolerance);
    expect(maxViolation).toBeLessThan(1e-6);
  });
});

describe('a converted case keeps its objective', () => {
  const files = [
    'matpower/t_case9_dcline.m',
    'matpower/case30Q.m',
    'matpower/case30pwl.mat',
    'pglib/pglib_opf_case24_ieee_rts__sad.m',
    'powermodels/matpower/case5_dc.m',
    'powermodels/pti/three_winding_test.raw',
    'powermodels/pti/two_winding_mag_test.raw',
    'powermodels/pti/vsc-hvdc_test.raw',
  ];
  it.each(files.flatMap((file) => ['m', 'raw', 'json'].map((format) => [file, format])))(
    '%s as %s',
    async (file, format) => {
      const folder = scratchFolder();
      const options = { costs: format === 'raw' ? join(folder, 'costs.csv') : undefined };
      const path = join(folder, `converted.${format}`);
      await writeCase(path, await readCase(casePath(file)), options);
      await expectObjective(await readCase(path, options), 'ac', REFERENCE[file].ac);
    },
  );
});
