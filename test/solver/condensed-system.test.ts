import { lusolve } from 'mathjs';
import { expect, it } from 'vitest';
import { buildOpf } from '../../dist/shared/model/problems/opf-model.js';
import { Evaluator } from '../../dist/shared/numerics/solver/evaluator.js';
import { DEFINED, FIXED } from '../../dist/shared/numerics/solver/flags.js';
import { CondensedSystem } from '../../dist/shared/numerics/solver/interior-point/condensed-system.js';
import { NOTHING_SHARED } from '../../dist/shared/numerics/solver/interior-point/steps.js';
import { analyse } from '../../dist/shared/numerics/solver/interior-point/structure.js';
import { largestGap, twoBuses } from '../support/grids.js';

it.each(['ac', 'dc', 'qc'])('solves the whole Newton system of %s as mathjs does', (model) => {
  const network = twoBuses(100);
  network.branches[0] = { ...network.branches[0], r: 0.02, rateA: 300, angmin: -5, angmax: 9 };
  const structure = analyse(buildOpf(network, model).problem, NOTHING_SHARED);
  const { problem, variables, rows, flags } = structure;
  const evaluator = new Evaluator(problem);
  const system = new CondensedSystem(structure);
  const { hessian, compliance } = system.memory.system;
  const { jacobian } = system.memory.hard.current;
  const { rhs: b, correction: step, error } = system.memory.hard.newton;
  const scattered = (length, phase) =>
    Float64Array.from({ length }, (_, k) => Math.sin(phase * (k + 1)));

  const x = scattered(variables, 1).map((offset, j) => problem.start[j] + 0.2 * offset);
  const { start, columns } = evaluator.jacobian;
  evaluator.rows(x, new Float64Array(rows), jacobian);
  evaluator.lagrangianHessian(x, 1, scattered(rows, 2), hessian);
  for (let j = 0; j < variables; j++) hessian[j] += 1 + j;
  for (let i = 0; i < rows; i++) compliance[i] = flags[variables + i] & DEFINED ? 0 : 0.1 + i;

  const dense = Array.from(flags, () => Array.from(flags, () => 0));
  const put = (i, j, value) => {
    if (!((flags[i] | flags[j]) & FIXED)) dense[i][j] = dense[j][i] = value;
  };
  hessian.forEach((h, e) => put(evaluator.hessian.rows[e], evaluator.hessian.columns[e], h));
  for (let i = 0; i < rows; i++) {
    put(variables + i, variables + i, -compliance[i]);
    for (let e = start[i]; e < start[i + 1]; e++) put(variables + i, columns[e], jacobian[e]);
  }
  b.set(scattered(flags.length, 3));
  flags.forEach((flag, k) => flag & FIXED && ([dense[k][k], b[k]] = [1, 0]));

  system.factor(jacobian);
  system.backward(system.forward(b), b, step);
  expect(largestGap(step, lusolve(dense, [...b]).flat())).toBeLessThan(1e-9);

  system.measureError(b, step, error);
  expect(Math.max(...error.map(Math.abs))).toBeLessThan(1e-9);
});
