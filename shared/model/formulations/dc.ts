import { InputError } from '../../support/errors.js';
import { RADIANS_PER_DEGREE } from '../../grid/network/units.js';
import { times } from '../../numerics/solver/problem-builder.js';
import type { Formulation, Line } from './formulation.js';
import { angleVariable, withFiniteAngleLimits } from './voltages.js';

/** `pf = susceptance · (va[from] − va[to] − shift)`, with the angle difference within limits. */
interface LinearLine {
  susceptance: number;
  shift: number;
  angmin: number;
  angmax: number;
}

function linearFormulation(linearize: (line: Line) => LinearLine): Formulation {
  return {
    reactivePower: false,
    convex: true,

    build(model, grid) {
      const angles = grid.nodes.map((node) => angleVariable(model, node));
      const lines = grid.lines.map((line) => {
        const { id } = line.branch;
        const { susceptance: b, shift, angmin, angmax } = linearize(line);
        const from = angles[line.from];
        const to = angles[line.to];
        const pf = model.define('pf', id, [times(b, from), times(-b, to)], -b * shift);
        const difference = [times(1, from), times(-1, to)];
        model.limit('thermal', id, -line.rating, [times(1, pf)], line.rating);
        // An angle limit beyond the angle at full rating can never bind.
        const reach = line.rating / Math.abs(b);
        const lower = angmin < shift - reach ? -Infinity : angmin;
        const upper = angmax > shift + reach ? Infinity : angmax;
        model.limit('angle', id, lower, difference, upper);
        model.guess(difference, shift, Math.abs(b));
        return { flows: { pf } };
      });
      return { buses: angles.map((va) => ({ variables: { va } })), lines };
    },

    voltage: ({ va }, x) => ({ va: x[va] }),
  };
}

/** PowerModels' and PGLib's DC model: the series susceptance, with no tap or shift. */
export const dc = linearFormulation((line) => {
  const { r, x } = line.branch;
  const { angmin, angmax } = withFiniteAngleLimits(line);
  return { susceptance: x / (r * r + x * x), shift: 0, angmin, angmax };
});

/** MATPOWER's DC model: the reactance alone, with tap and shift. */
export const dcmp = linearFormulation(({ branch, angmin, angmax }) => {
  if (branch.x === 0) {
    throw new InputError(`branch ${branch.id} has no reactance, which dcmp divides by; use dc`);
  }
  const shift = branch.shift * RADIANS_PER_DEGREE;
  return { susceptance: 1 / (branch.x * branch.tap), shift, angmin, angmax };
});
