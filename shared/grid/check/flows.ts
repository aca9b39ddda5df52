/**
 * Branch flows from voltages, per unit. They are derived here from the circuit, apart from the
 * formulations and the power flow, so that an error in those cannot hide itself.
 */
import { InputError } from '../../support/errors.js';
import type { Branch } from '../network/network.js';
import type { BranchSolution, BusSolution, ModelName } from '../network/solution.js';
import { RADIANS_PER_DEGREE } from '../network/units.js';

export interface Complex {
  re: number;
  im: number;
}

const times = (a: Complex, b: Complex): Complex => ({
  re: a.re * b.re - a.im * b.im,
  im: a.re * b.im + a.im * b.re,
});
const over = (a: Complex, b: Complex): Complex => {
  const size = b.re * b.re + b.im * b.im;
  return { re: (a.re * b.re + a.im * b.im) / size, im: (a.im * b.re - a.re * b.im) / size };
};
const polar = (size: number, degrees: number): Complex => ({
  re: size * Math.cos(degrees * RADIANS_PER_DEGREE),
  im: size * Math.sin(degrees * RADIANS_PER_DEGREE),
});

/** What a model makes of one branch. */
export interface BranchState {
  /** Power that enters at each end. */
  from: Complex;
  to: Complex;
  /** Degrees across the branch, where the model has an angle. */
  angle?: number;
  /** `V[from] · conj(V[to])`, where the model has voltages. */
  product?: Complex;
}

export const hasVoltages = (model: ModelName): boolean =>
  model !== 'dc' && model !== 'dcmp' && model !== 'nfa';
export const isRelaxation = (model: ModelName): boolean => model === 'soc' || model === 'qc';

export function voltagePart(bus: BusSolution, part: 'vm' | 'va', model: ModelName): number {
  const value = bus[part];
  if (value !== undefined) return value;
  throw new InputError(`the solution has no ${part} for bus ${bus.id}, which model ${model} needs`);
}

/**
 * Behind the transformer the voltage is U = Vf / (tap ∠ shift), and the series current is
 * (U − Vt) / z. So Sf = (|U|² − U·V̄t) / z̄ and St = (|Vt|² − Ū·Vt) / z̄, plus each end's shunt.
 */
function piFlows(branch: Branch, vf: number, vt: number, product: Complex): BranchState {
  const inner = over(product, polar(branch.tap, branch.shift));
  const zBar = { re: branch.r, im: -branch.x };
  const end = (squared: number, im: number, g: number, b: number): Complex => {
    const series = over({ re: squared - inner.re, im }, zBar);
    return { re: series.re + g * squared, im: series.im - b * squared };
  };
  return {
    from: end((vf / branch.tap) ** 2, -inner.im, branch.gFrom, branch.bFrom),
    to: end(vt ** 2, inner.im, branch.gTo, branch.bTo),
    angle: Math.atan2(product.im, product.re) / RADIANS_PER_DEGREE,
    product,
  };
}

/** A relaxation's voltage product. Case files do not store it, but the from-end flow implies it. */
function relaxedProduct(branch: Branch, vf: number, flow: BranchSolution, base: number): Complex {
  if (flow.wr !== undefined && flow.wi !== undefined) return { re: flow.wr, im: flow.wi };
  if (flow.qf === undefined) {
    throw new InputError(`the solution has neither wr and wi nor qf for branch ${branch.id}`);
  }
  const squared = (vf / branch.tap) ** 2;
  const drop = times(
    { re: flow.pf / base - branch.gFrom * squared, im: flow.qf / base + branch.bFrom * squared },
    { re: branch.r, im: -branch.x },
  );
  return times({ re: squared - drop.re, im: -drop.im }, polar(branch.tap, branch.shift));
}

const lossless = (power: number, angle?: number): BranchState => ({
  from: { re: power, im: 0 },
  to: { re: -power, im: 0 },
  angle,
});

/** `reported` is read only by the models whose voltages do not determine the flow. */
export function branchState(
  model: ModelName,
  branch: Branch,
  from: BusSolution,
  to: BusSolution,
  reported: BranchSolution | undefined,
  baseMva: number,
): BranchState {
  const vm = (bus: BusSolution): number => voltagePart(bus, 'vm', model);
  const across = (): number => voltagePart(from, 'va', model) - voltagePart(to, 'va', model);
  const flow = (): BranchSolution => {
    if (reported !== undefined) return reported;
    throw new InputError(
      `the solution has no flow for branch ${branch.id}, which model ${model} needs`,
    );
  };
  const { r, x, tap, shift } = branch;
  switch (model) {
    case 'ac':
    case 'acr':
      return piFlows(branch, vm(from), vm(to), polar(vm(from) * vm(to), across()));
    case 'soc':
    case 'qc':
      return piFlows(branch, vm(from), vm(to), relaxedProduct(branch, vm(from), flow(), baseMva));
    case 'dc':
      return lossless((across() * RADIANS_PER_DEGREE * x) / (r * r + x * x), across());
    case 'dcmp':
      return lossless(((across() - shift) * RADIANS_PER_DEGREE) / (x * tap), across());
    case 'nfa':
      return lossless(flow().pf / baseMva);
  }
}
