import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { buildOpf } from '../../dist/shared/model/problems/opf-model.js';
import { MODELS } from '../../dist/shared/grid/network/solution.js';
import { Evaluator } from '../../dist/shared/numerics/solver/evaluator.js';
import { edited, largestGap, roughGrid } from '../support/grids.js';

const STEP = 1e-5;

let network = await roughGrid();
const cubic = { kind: 'polynomial', coefficients: [5, 20, 0.01, 1e-4] };
const piecewise = {
  kind: 'piecewise',
  points: [0, 50, 120].map((power) => ({ power, cost: 10 * power + 0.1 * power ** 2 })),
};
network = edited(network, 'generators', 1, { cost: cubic, reactiveCost: cubic });
network = edited(network, 'generators', 2, { cost: piecewise });

/** The objective and rows at `x`, and the gradient of `weight · objective + y · rows`. */
function evaluate(evaluator, x, weight, y) {
  const { start, columns } = evaluator.jacobian;
  const gradient = new Float64Array(x.length);
  const rows = new Float64Array(y.length);
  const jacobian = new Float64Array(columns.length);
  const objective = evaluator.objective(x, gradient);
  evaluator.rows(x, rows, jacobian);
  const lagrangian = gradient.map((slope) => weight * slope);
  y.forEach((multiplier, i) => {
    for (let e = start[i]; e < start[i + 1]; e++) {
      lagrangian[columns[e]] += multiplier * jacobian[e];
    }
  });
  return { objective, gradient, rows, jacobian, lagrangian };
}

const dot = (a, b) => a.reduce((sum, value, k) => sum + value * b[k], 0);
const difference = (after, before) => after.map((value, k) => (value - before[k]) / (2 * STEP));

describe.each(MODELS)('the derivatives of %s', (model) => {
  const { problem } = buildOpf(network, model);
  const evaluator = new Evaluator(problem);
  const vector = (length) =>
    fc
      .array(fc.integer({ min: -1000, max: 1000 }), { minLength: length, maxLength: length })
      .map((values) => Float64Array.from(values, (value) => value / 1000));
  const variables = problem.lower.length;

  it('equal central differences along random directions', () => {
    const property = fc.property(
      vector(variables),
      vector(variables),
      vector(problem.rowLower.length),
      (offset, direction, y) => {
        const weight = 1e-3;
        const x = problem.start.map((start, j) => start + 0.3 * offset[j]);
        const moved = (step) => x.map((value, j) => value + step * direction[j]);
        const [here, after, before] = [0, STEP, -STEP].map((step) =>
          evaluate(evaluator, moved(step), weight, y),
        );

        const slope = (after.objective - before.objective) / (2 * STEP);
        expect(dot(here.gradient, direction)).toBeCloseTo(slope, 3);

        const { start, columns } = evaluator.jacobian;
        const rowSlopes = y.map((_, i) => {
          let sum = 0;
          for (let e = start[i]; e < start[i + 1]; e++) {
            sum += here.jacobian[e] * direction[columns[e]];
          }
          return sum;
        });
        expect(largestGap(rowSlopes, difference(after.rows, before.rows))).toBeLessThan(1e-6);

        const hessian = new Float64Array(evaluator.hessian.rows.length);
        evaluator.lagrangianHessian(x, weight, y, hessian);
        const curvature = new Float64Array(variables);
        hessian.forEach((value, e) => {
          const [i, j] = [evaluator.hessian.rows[e], evaluator.hessian.columns[e]];
          curvature[i] += value * direction[j];
          if (i !== j) curvature[j] += value * direction[i];
        });
        const expected = difference(after.lagrangian, before.lagrangian);
        expect(largestGap(curvature, expected)).toBeLessThan(1e-6);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 25 });
  });
});
