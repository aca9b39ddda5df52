import { RADIANS_PER_DEGREE } from '../../grid/network/units.js';
import {
  type ProblemBuilder,
  product,
  type Term,
  times,
} from '../../numerics/solver/problem-builder.js';
import type { Variable } from '../../numerics/solver/problem.js';
import { type BusPair, busPairs, cosineRange, productRange, sineRange } from './bus-pairs.js';
import type { Formulation, NetworkGraph, LineEquations, Named } from './formulation.js';
import { type AcFlows, acFlows, admittanceOf, type VoltageEquations } from './ohm.js';
import { guessMagnitudes, magnitudeVariable } from './voltages.js';

/** `wr + j·wi` stands for `V[from] · conj(V[to])`. */
export interface LiftedPair extends BusPair {
  group: number;
  wr: Variable;
  wi: Variable;
}

export interface Relaxation {
  buses: VoltageEquations[];
  lines: (LineEquations & { flows: AcFlows; pair: LiftedPair })[];
}

/** PowerModels' SOCWR model: the AC equations in `w = vm²`, `wr` and `wi`, relaxed to a cone. */
export function relaxToCone(
  model: ProblemBuilder,
  grid: NetworkGraph,
  { pairs, pairOf } = busPairs(grid),
  withCuts = true,
): Relaxation {
  const buses = grid.nodes.map((node) => {
    const w = magnitudeVariable(model, node, 'w', 2);
    return { variables: { w }, squaredVoltage: (c: number) => [times(c, w)] };
  });
  const lifted = pairs.map((pair) =>
    liftPair(
      model,
      pair,
      buses[pair.first.from].variables.w,
      buses[pair.first.to].variables.w,
      withCuts,
    ),
  );
  const lines = grid.lines.map((line, k) => {
    const pair = lifted[pairOf[k]];
    const { wr, wi } = pair;
    const facing = line.from === pair.first.from ? 1 : -1;
    const flows = acFlows(model, line, buses[line.from], buses[line.to], (real, imaginary) => [
      times(real, wr),
      times(facing * imaginary, wi),
    ]);
    const alsoShared: Named = line === pair.first ? { wr, wi } : {};
    const voltageProduct = (x: Float64Array): { wr: number; wi: number } => ({
      wr: x[wr],
      wi: facing * x[wi],
    });
    return { flows, alsoShared, voltageProduct, pair };
  });
  return { buses, lines };
}

function liftPair(
  model: ProblemBuilder,
  pair: BusPair,
  wf: Variable,
  wt: Variable,
  withCuts: boolean,
): LiftedPair {
  const { id, first, angle, vmFrom, vmTo } = pair;
  const group = model.newGroup();
  const vv = productRange(vmFrom, vmTo);
  const wr = model.variable('wr', id, { ...productRange(vv, cosineRange(angle)), group });
  const wi = model.variable('wi', id, { ...productRange(vv, sineRange(angle)), group });

  const cone = [product(1, wr, wr), product(1, wi, wi), product(-1, wf, wt)];
  model.limit('cone', id, -Infinity, cone, 0);
  model.limit('angle_upper', id, -Infinity, [times(1, wi), times(-Math.tan(angle.upper), wr)], 0);
  model.limit('angle_lower', id, 0, [times(1, wi), times(-Math.tan(angle.lower), wr)], Infinity);

  // The two lifted nonlinear cuts, through the upper and the lower corner of the magnitudes' box.
  const middle = (angle.upper + angle.lower) / 2;
  const cosHalf = Math.cos((angle.upper - angle.lower) / 2);
  const sumFrom = vmFrom.lower + vmFrom.upper;
  const sumTo = vmTo.lower + vmTo.upper;
  const cut = (from: number, to: number): Term[] => [
    times(sumFrom * sumTo * Math.cos(middle), wr),
    times(sumFrom * sumTo * Math.sin(middle), wi),
    times(-to * cosHalf * sumTo, wf),
    times(-from * cosHalf * sumFrom, wt),
  ];
  const spread = cosHalf * (vv.upper - vv.lower);
  if (withCuts) {
    model.limit('cut_upper', id, -vv.upper * spread, cut(vmFrom.upper, vmTo.upper), Infinity);
    model.limit('cut_lower', id, vv.lower * spread, cut(vmFrom.lower, vmTo.lower), Infinity);
  }

  // With no current in the line, the product is w[from] / tap turned by the phase shift.
  const { tap, shift } = first.branch;
  const turn = shift * RADIANS_PER_DEGREE;
  const weight = admittanceOf(first.branch);
  model.guess([times(1, wr), times(-Math.cos(turn) / tap, wf)], 0, weight);
  model.guess([times(1, wi), times(-Math.sin(turn) / tap, wf)], 0, weight);
  guessMagnitudes(model, first, wf, wt, 2);
  return { ...pair, group, wr, wi };
}

export const soc: Formulation = {
  reactivePower: true,
  convex: true,
  build: relaxToCone,
  voltage: ({ w }, x) => ({ vm: Math.sqrt(Math.max(x[w], 0)) }),
};
