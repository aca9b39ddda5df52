import { product, wave } from '../../numerics/solver/problem-builder.js';
import type { Formulation } from './formulation.js';
import { acFlows } from './ohm.js';
import {
  angleVariable,
  guessAngles,
  guessMagnitudes,
  limitAngle,
  magnitudeVariable,
} from './voltages.js';

/** The exact AC equations in polar voltages, `V = vm · exp(j·va)`. */
export const ac: Formulation = {
  reactivePower: true,
  convex: false,

  build(model, grid) {
    const buses = grid.nodes.map((node) => {
      const va = angleVariable(model, node);
      const vm = magnitudeVariable(model, node);
      return { variables: { va, vm }, squaredVoltage: (c: number) => [product(c, vm, vm)] };
    });
    const lines = grid.lines.map((line) => {
      const from = buses[line.from].variables;
      const to = buses[line.to].variables;
      const phasor = model.phasor(from.vm, to.vm, from.va, to.va);
      const flows = acFlows(model, line, buses[line.from], buses[line.to], (real, imaginary) => [
        wave(real, imaginary, phasor),
      ]);
      limitAngle(model, line, from.va, to.va);
      guessAngles(model, line, from.va, to.va);
      guessMagnitudes(model, line, from.vm, to.vm);
      return { flows };
    });
    return { buses, lines };
  },

  voltage: ({ vm, va }, x) => ({ vm: x[vm], va: x[va] }),
};
