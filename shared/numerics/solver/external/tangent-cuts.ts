import type { Highs, Model } from 'highs';
import type { Problem } from '../problem.js';

const MAX_ROUNDS = 100;
/** Where a variable has no bound, its first tangents lie this far from its cheapest value. */
const REACH = 100;
const DEVEX = 1;

/**
 * Solves a convex quadratic program as a series of linear ones. `model` holds the linear part. Each
 * `q·x²` becomes `q·t`, with `t` above tangents of `x²` that are added where the solution needs them.
 * Calls `run` for each round, and returns whether the objective came within `tolerance`.
 */
export function solveByTangents(
  highs: Highs,
  model: Model,
  { lower, upper, objective }: Problem,
  tolerance: number,
  run: () => void,
): boolean {
  const { linear, quadratic } = objective;
  const curved = [...quadratic.keys()].filter((j) => quadratic[j] > 0);
  const addTangent = (k: number, at: number): void => {
    model.addRow(-at * at, Infinity, {
      indices: [curved[k], lower.length + k],
      values: [-2 * at, 1],
    });
  };
  for (const j of curved) model.addCol(quadratic[j], 0, Infinity, { indices: [], values: [] });
  curved.forEach((j, k) => {
    const cheapest = -linear[j] / (2 * quadratic[j]);
    const low = lower[j] > -Infinity ? lower[j] : Math.min(cheapest, upper[j]) - REACH;
    const high = upper[j] < Infinity ? upper[j] : Math.max(cheapest, low) + REACH;
    for (const at of [low, (low + high) / 2, high]) addTangent(k, at);
  });

  for (let round = 0; round < MAX_ROUNDS; round++) {
    run();
    if (model.getModelStatus() !== highs.constants.modelStatus.optimal) return false;
    // Steepest-edge weights would be computed anew for every round's few pivots.
    model.options.set('simplex_dual_edge_weight_strategy', DEVEX);
    const x = model.getSolution().colValue;
    // HiGHS takes a row as met within the tolerance, so a tangent any closer would change nothing.
    const lacking = [...curved.keys()].filter(
      (k) => x[curved[k]] ** 2 - x[lower.length + k] > 2 * tolerance,
    );
    if (lacking.length === 0) return true;
    for (const k of lacking) addTangent(k, x[curved[k]]);
  }
  return false;
}
