import { RADIANS_PER_DEGREE } from '../../grid/network/units.js';
import { type ProblemBuilder, times } from '../../numerics/solver/problem-builder.js';
import type { Variable } from '../../numerics/solver/problem.js';
import { Envelopes, squareEnvelope } from './envelopes.js';
import type { Formulation } from './formulation.js';
import { type AcFlows, admittanceOf } from './ohm.js';
import { type LiftedPair, relaxToCone, soc } from './soc.js';
import { angleVariable, guessAngles, guessMagnitudes, magnitudeVariable } from './voltages.js';

/**
 * PowerModels' QCRM model: the cone relaxation, with `wr` and `wi` also tied to polar voltages
 * through envelopes. QCRM's cone on the current is the same set as the cone on `wr` and `wi`.
 */
export const qc: Formulation = {
  reactivePower: true,
  convex: true,

  build(model, grid) {
    const relaxed = relaxToCone(model, grid);
    const buses = grid.nodes.map((node, k) => {
      const { id, vmin, vmax } = node.bus;
      const { w } = relaxed.buses[k].variables;
      const va = angleVariable(model, node);
      const vm = magnitudeVariable(model, node);
      const range = { variable: vm, lower: Math.max(vmin, 0), upper: vmax };
      if (!node.borrowed) squareEnvelope(model, id, range, w);
      return { ...relaxed.buses[k], variables: { w, va, vm } };
    });
    grid.lines.forEach((line, k) => {
      const { pair, flows } = relaxed.lines[k];
      if (line !== pair.first) return;
      const { id, angle } = pair;
      const from = buses[line.from].variables;
      const to = buses[line.to].variables;
      const td = model.define('td', id, [times(1, from.va), times(-1, to.va)]);
      model.limit('angle', id, angle.lower, [times(1, td)], angle.upper);

      const envelopes = new Envelopes(model, id, pair.group);
      const cs = envelopes.cosine({ ...angle, variable: td });
      const si = envelopes.sine({ ...angle, variable: td });
      const vv = envelopes.product(
        'vv',
        { ...pair.vmFrom, variable: from.vm },
        { ...pair.vmTo, variable: to.vm },
      );
      envelopes.tieProduct(pair.wr, vv, cs);
      envelopes.tieProduct(pair.wi, vv, si);
      limitCurrent(model, pair, flows, from.w, to.w);
      guessAngles(model, line, from.va, to.va);
      guessMagnitudes(model, line, from.vm, to.vm);
    });
    return { buses, lines: relaxed.lines };
  },

  voltage: soc.voltage,
};

/** The squared current into the π of a pair's first line is at most `(rating · tap / vmin)²`. */
function limitCurrent(
  model: ProblemBuilder,
  { id, first, wr, wi, vmFrom }: LiftedPair,
  { pf, qf }: AcFlows,
  wf: Variable,
  wt: Variable,
): void {
  const { tap, shift, gFrom, bFrom } = first.branch;
  const limit = (first.rating * tap) / vmFrom.lower;
  if (limit === Infinity) return;
  const turn = shift * RADIANS_PER_DEGREE;
  // Divided by the admittance, the row reads as power lost in the line.
  const y = admittanceOf(first.branch);
  const terms = [
    times((y - (gFrom ** 2 + bFrom ** 2) / y) / tap ** 2, wf),
    times(y, wt),
    times((-2 * y * Math.cos(turn)) / tap, wr),
    times((-2 * y * Math.sin(turn)) / tap, wi),
    times((2 * gFrom) / y, pf),
    times((-2 * bFrom) / y, qf),
  ];
  model.limit('current', id, -Infinity, terms, limit ** 2 / y);
}
