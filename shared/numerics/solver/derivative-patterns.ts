import type { Arena, Placed } from './arena.js';
import {
  type HessianPattern,
  hessianPattern,
  type JacobianPattern,
  jacobianPattern,
} from './patterns/index.js';
import type { Problem } from './problem.js';

/** Where a problem's first and second derivatives lie. */
export interface DerivativePatterns {
  jacobian: JacobianPattern;
  hessian: HessianPattern;
}

export function derivativePatterns(problem: Problem): DerivativePatterns {
  return { jacobian: jacobianPattern(problem), hessian: hessianPattern(problem) };
}

/** The problem's functions for the kernel. `loadCosts` fills in the costs that may change. */
export function placeFunctions(
  arena: Arena,
  problem: Problem,
  patterns: DerivativePatterns,
): Placed<'Functions'> {
  const { objective, linear, products, waves, phasors, lower } = problem;
  const { powers } = objective;
  return arena.record('Functions', {
    costLinear: arena.reals(lower.length),
    costQuadratic: arena.reals(lower.length),
    powerVariable: arena.copy(Int32Array.from(powers, (term) => term.variable)),
    powerExponent: arena.copy(Int32Array.from(powers, (term) => term.exponent)),
    powerCoefficient: arena.copy(Float64Array.from(powers, (term) => term.coefficient)),
    linearStart: arena.copy(linear.start),
    linearVariable: arena.copy(linear.variable),
    linearCoefficient: arena.copy(linear.coefficient),
    productStart: arena.copy(products.start),
    productFirst: arena.copy(products.first),
    productSecond: arena.copy(products.second),
    productCoefficient: arena.copy(products.coefficient),
    waveStart: arena.copy(waves.start),
    wavePhasor: arena.copy(waves.phasor),
    waveCosine: arena.copy(waves.cosine),
    waveSine: arena.copy(waves.sine),
    phasors: arena.copy(phasors),
    constantJacobian: arena.copy(patterns.jacobian.constant),
    productEntries: arena.copy(patterns.jacobian.productEntries),
    waveEntries: arena.copy(patterns.jacobian.waveEntries),
    hessianSlots: arena.copy(patterns.hessian.slots.subarray(lower.length)),
    phasorSums: arena.reals(phasors.length / 2),
  });
}

export function loadCosts(functions: Placed<'Functions'>, { objective }: Problem): void {
  functions.costLinear.set(objective.linear);
  functions.costQuadratic.set(objective.quadratic);
}
