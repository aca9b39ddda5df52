import { describe, expect, it } from 'vitest';
import { readCase } from '../../dist/shared/grid/formats/case-file.js';
import { continuation } from '../../dist/studies/continuation/continuation.js';
import { casePath, reference } from '../support/data.js';

const LIMITS = { nose: [], q_lims: ['q'], p_lims: ['p'], v_lims: ['v'], flow_lims: ['flow'] };
const TYPES = {
  NOSE: 'nose',
  QLIM: 'q_limit',
  PLIM: 'p_limit',
  VLIM: 'v_limit',
  FLIM: 'flow_limit',
};
const STEPS = [
  {},
  { adaptive: false },
  { parameterization: 'arc-length' },
  { parameterization: 'natural' },
  { parameterization: 'natural', adaptive: false },
];

describe.each(Object.entries(reference('continuation.json')))('runcpf on %s', (name, entry) => {
  it.each(Object.entries(entry.runs))('%s, by every kind of step', async (run, expected) => {
    const network = await readCase(casePath(name));
    const target = entry.target.endsWith('.m')
      ? { network: await readCase(casePath(entry.target)) }
      : { scale: 2.5 };
    for (const steps of STEPS) {
      const result = continuation(network, target, { limits: LIMITS[run], ...steps });
      expect(result.status).toBe('converged');
      expect(result.maxLambda).toBeCloseTo(expected.max_lam, 5);
      expect(
        result.events.map(({ type, lambda, generator, bus, branch }) => ({
          type,
          lambda,
          generator,
          bus,
          branch,
        })),
      ).toEqual(
        expected.events.map(({ type, lam, gen, bus, branch }) => ({
          type: TYPES[type],
          lambda: expect.closeTo(lam, 5),
          generator: gen,
          bus,
          branch,
        })),
      );
      const { loadMw, vm } = result.points.at(-1);
      expect(loadMw).toBeCloseTo(expected.final.total_load_mw, 1);
      expect(Math.min(...vm)).toBeCloseTo(expected.final.min_vm, 3);
    }
  });
});
