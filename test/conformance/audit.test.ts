import { expect, test } from 'vitest';
import { readCase, solve } from '../../dist/index.js';
import { casePath, reference } from '../support/data.js';

test("Ipopt's optimum of a grid with stiff lines passes the audit", async () => {
  const file = 'pglib/pglib_opf_case1354_pegase.m';
  const options = { algorithm: 'central', solver: 'ipopt' };
  const result = await solve(await readCase(casePath(file)), options);
  const { value, tolerance } = reference('opf.json')[file].ac;
  expect(result.status).toBe('converged');
  expect(Math.abs(result.objective - value)).toBeLessThanOrEqual(tolerance);
});
