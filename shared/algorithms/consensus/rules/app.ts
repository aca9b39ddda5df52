import type { Link, UpdateRule } from './update-rule.js';
import { flowPenalty, WEIGHT_PARAMETER, weightsOf } from './weights.js';

/** Whichever are absent follow `β = 2α = 2γ`, the usual choice. */
function constantsOf(link: Link): Record<'alpha' | 'beta' | 'gamma', number> {
  const { parameters } = link;
  const { alpha = parameters.gamma ?? (parameters.beta ?? flowPenalty(link)) / 2 } = parameters;
  const { gamma = alpha } = parameters;
  const { beta = 2 * Math.max(alpha, gamma) } = parameters;
  return { alpha, beta, gamma };
}

/**
 * The auxiliary problem principle. Its terms `β/2·(x − xₖ)² + γ·x·(xₖ − x′ₖ) + λ·x` are, up to a
 * constant, a penalty `β` towards `xₖ − γ/β·(xₖ − x′ₖ)`.
 */
export const app: UpdateRule = {
  name: 'app',
  parameters: { alpha: { above: 0 }, beta: { above: 0 }, gamma: { above: 0 }, ...WEIGHT_PARAMETER },
  start(link) {
    const { startValues, startDuals } = link;
    const { beta } = constantsOf(link);
    const sums = startValues.map((value) => 2 * value);
    return {
      duals: startDuals,
      penalties: weightsOf(link, 'alpha', 'beta', 'gamma').map((weight) => weight * beta),
      targets: startValues,
      sums,
    };
  },
  update({ duals, penalties, sums: earlierSums }, { own, theirs }, link) {
    const { alpha, beta, gamma } = constantsOf(link);
    const sums = own.values.map((value, k) => value + theirs.values[k]);
    const gaps = own.values.map((value, k) => value - theirs.values[k]);
    // The sum of the two sides' duals: 0, unless a message was lost or spoilt.
    const drift = (k: number): number =>
      own.marginals[k] + theirs.marginals[k] - penalties[k] * (sums[k] - earlierSums[k]);
    return {
      duals: duals.map((dual, k) => dual + (alpha / beta) * penalties[k] * gaps[k] - drift(k) / 2),
      penalties,
      targets: own.values.map((value, k) => value - (gamma / beta) * gaps[k]),
      sums,
    };
  },
};
