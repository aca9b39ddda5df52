/** Voltage variables, angle limits and first guesses that several formulations have in common. */
import { RADIANS_PER_DEGREE } from '../../grid/network/units.js';
import { type ProblemBuilder, times } from '../../numerics/solver/problem-builder.js';
import type { Variable } from '../../numerics/solver/problem.js';
import type { Line, Node } from './formulation.js';
import { admittanceOf } from './ohm.js';

/** The pull of a magnitude to its start, beside lines that pull with their admittance. */
const MAGNITUDE_PULL = 10;

/** Zero at a reference bus, free elsewhere. */
export function angleVariable(model: ProblemBuilder, { bus, group }: Node, name = 'va'): Variable {
  const bound = bus.type === 'reference' ? 0 : Infinity;
  return model.variable(name, bus.id, { lower: 0 - bound, upper: bound, group });
}

/** The middle of the bus's range, or the nearest to 1 p.u. where that range is wide. */
export function startMagnitude({ bus }: Node): number {
  const { vmin, vmax } = bus;
  return vmax - vmin < 0.6 ? (vmin + vmax) / 2 : Math.min(Math.max(1, vmin), vmax);
}

/** `vm` raised to `exponent`, within the bus's limits. */
export function magnitudeVariable(
  model: ProblemBuilder,
  node: Node,
  name = 'vm',
  exponent = 1,
): Variable {
  const { bus, group } = node;
  const start = startMagnitude(node) ** exponent;
  const lower = Math.max(bus.vmin, 0) ** exponent;
  const vm = model.variable(name, bus.id, { lower, upper: bus.vmax ** exponent, start, group });
  holdNearStart(model, node, vm, start);
  return vm;
}

export function holdNearStart(model: ProblemBuilder, node: Node, x: Variable, start: number): void {
  if (!node.borrowed) model.guess([times(1, x)], start, MAGNITUDE_PULL);
}

/**
 * A flat start drives huge flows through a tap or phase shift on a tiny impedance. These two
 * guesses ask for voltages that drive none: `va[from] − va[to] = shift`, `vm[from] / tap = vm[to]`.
 */
export function guessAngles(model: ProblemBuilder, line: Line, from: Variable, to: Variable): void {
  const shift = line.branch.shift * RADIANS_PER_DEGREE;
  model.guess([times(1, from), times(-1, to)], shift, admittanceOf(line.branch));
}

export function guessMagnitudes(
  model: ProblemBuilder,
  { branch }: Line,
  from: Variable,
  to: Variable,
  exponent = 1,
): void {
  model.guess([times(branch.tap ** -exponent, from), times(-1, to)], 0, admittanceOf(branch));
}

export function limitAngle(model: ProblemBuilder, line: Line, from: Variable, to: Variable): void {
  model.limit('angle', line.branch.id, line.angmin, [times(1, from), times(-1, to)], line.angmax);
}

/** PowerModels' rule: an angle limit that is absent, or 90° or more, becomes 60°. */
export function withFiniteAngleLimits(line: Line): Line {
  const angmin = line.angmin <= -Math.PI / 2 ? -Math.PI / 3 : line.angmin;
  const angmax = line.angmax >= Math.PI / 2 ? Math.PI / 3 : line.angmax;
  return { ...line, angmin, angmax };
}
