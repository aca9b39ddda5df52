/** The fast-decoupled method of Stott and Alsac (XB) and van Amerongen's variant (BX). */
import type { Branch } from '../../shared/grid/network/network.js';
import { branchAdmittance } from '../../shared/grid/network/admittance.js';
import type { AcState } from './ac-state.js';
import { spreadImbalance } from './dc.js';
import { factorReduced, type ReducedSolve, type Stamp } from './grid.js';
import type { IterationLimits, IterationOutcome } from './newton.js';

export type DecoupledVariant = 'fdxb' | 'fdbx';

/** B′ and B″, factored. */
export interface DecoupledFactors {
  angles: ReducedSolve;
  magnitudes: ReducedSolve;
}

/**
 * B′ leaves out shunts and taps. XB drops resistance from B′, and BX from B″. Both leave out phase
 * shifts, which on a tiny impedance would act as a large false shunt.
 * Undefined if either is singular.
 */
export function factorDecoupled(
  { grid, schedule, totals }: AcState,
  variant: DecoupledVariant,
): DecoupledFactors | undefined {
  const { buses, branches, baseMva } = grid.network;
  const stamp = (branch: Branch, lossless: boolean, changes?: Partial<Branch>): Stamp => {
    // A pure resistor would otherwise drop out of the matrix, or short it.
    const impedance = lossless || branch.x === 0 ? { r: 0, x: branch.x || branch.r } : {};
    const y = branchAdmittance({ ...branch, ...changes, ...impedance, shift: 0 });
    return [-y.bff, -y.bft, -y.btf, -y.btt];
  };
  const angles = factorReduced(
    grid,
    grid.assemble((k) => stamp(branches[k], variant === 'fdxb', { bFrom: 0, bTo: 0, tap: 1 })),
    (bus) => schedule.slack[grid.islandOf[bus]] === bus,
  );
  const magnitudes = factorReduced(
    grid,
    grid.assemble(
      (k) => stamp(branches[k], variant === 'fdbx'),
      (bus) => -buses[bus].bs / baseMva,
    ),
    (bus) => totals.regulated[bus] === 1,
  );
  return angles && magnitudes && { angles, magnitudes };
}

/** An iteration corrects the angles, then the magnitudes. A failure ends at its best point. */
export function fastDecoupled(
  state: AcState,
  factors: DecoupledFactors | undefined,
  { tolerance, maxIterations }: IterationLimits,
): IterationOutcome {
  const { va, vm, pMismatch, qMismatch, grid } = state;
  const correct = (values: Float64Array, mismatch: Float64Array, solve: ReducedSolve): void => {
    const step = mismatch.map((power, bus) => power / vm[bus]);
    solve(step);
    for (let bus = 0; bus < grid.size; bus++) values[bus] -= step[bus];
    state.evaluate();
  };
  const isSolved = (): boolean => state.largestMismatch < tolerance;

  state.evaluate();
  const best = { x: state.x.slice(), mismatch: state.squaredMismatch, iteration: 0 };
  let iterations = 0;
  while (factors && !isSolved() && iterations < maxIterations && state.largestMismatch < Infinity) {
    iterations++;
    spreadImbalance(grid, pMismatch, state.totals.share);
    correct(va, pMismatch, factors.angles);
    if (!isSolved()) correct(vm, qMismatch, factors.magnitudes);
    if (state.squaredMismatch < best.mismatch && vm.every((v) => v > 0)) {
      best.x.set(state.x);
      best.mismatch = state.squaredMismatch;
      best.iteration = iterations;
    }
  }
  if (isSolved()) return { status: 'converged', iterations };
  state.x.set(best.x);
  state.evaluate();
  const wasGaining = best.iteration === maxIterations;
  return { status: wasGaining ? 'iteration_limit' : 'diverged', iterations };
}
