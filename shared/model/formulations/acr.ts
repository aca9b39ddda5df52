import { product, type Term } from '../../numerics/solver/problem-builder.js';
import type { Formulation } from './formulation.js';
import { acFlows } from './ohm.js';
import {
  angleVariable,
  guessAngles,
  guessMagnitudes,
  holdNearStart,
  startMagnitude,
} from './voltages.js';

/** The exact AC equations in rectangular voltages, `V = vr + j·vi`. */
export const acr: Formulation = {
  reactivePower: true,
  convex: false,

  build(model, grid) {
    const buses = grid.nodes.map((node) => {
      const { id, type, vmin, vmax } = node.bus;
      const start = startMagnitude(node);
      const lower = type === 'reference' ? 0 : -Infinity;
      const vr = model.variable('vr', id, { lower, start, group: node.group });
      const vi = angleVariable(model, node, 'vi');
      const squaredVoltage = (c: number): Term[] => [product(c, vr, vr), product(c, vi, vi)];
      if (!node.borrowed) {
        const lowest = vmin > 0 ? vmin ** 2 / 2 : -Infinity;
        model.limit('voltage', id, lowest, squaredVoltage(0.5), vmax ** 2 / 2);
      }
      holdNearStart(model, node, vr, start);
      return { variables: { vr, vi }, squaredVoltage };
    });
    const lines = grid.lines.map((line) => {
      const { branch, angmin, angmax } = line;
      const from = buses[line.from].variables;
      const to = buses[line.to].variables;
      const cross = (real: number, imaginary: number): Term[] => [
        product(real, from.vr, to.vr),
        product(real, from.vi, to.vi),
        product(imaginary, from.vi, to.vr),
        product(-imaginary, from.vr, to.vi),
      ];
      const flows = acFlows(model, line, buses[line.from], buses[line.to], cross);
      // vm·vm·sin(difference − limit) has the sign of the excess, for limits within ±90°.
      const excess = (limit: number): Term[] => cross(-Math.sin(limit), Math.cos(limit));
      if (angmax <= Math.PI / 2) model.limit('angle', branch.id, -Infinity, excess(angmax), 0);
      if (angmin >= -Math.PI / 2) model.limit('angle', branch.id, 0, excess(angmin), Infinity);
      guessAngles(model, line, from.vi, to.vi);
      guessMagnitudes(model, line, from.vr, to.vr);
      return { flows };
    });
    return { buses, lines };
  },

  voltage: ({ vr, vi }, x) => ({ vm: Math.hypot(x[vr], x[vi]), va: Math.atan2(x[vi], x[vr]) }),
};
