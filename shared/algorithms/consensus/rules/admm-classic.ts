import { compareCopies } from '../point.js';
import type { LinkState, Round, UpdateRule } from './update-rule.js';
import { flowPenalty, WEIGHT_PARAMETER, weightsOf } from './weights.js';

/**
 * `z = (x + x′)/2` and `λ += ρ(x − z)`. With exact messages the second equals half the difference
 * of the marginals, and in that form a lost message cannot leave the two duals apart for good.
 */
export function admmStep({ own, theirs }: Round): Pick<LinkState, 'duals' | 'targets'> {
  const { duals, targets } = compareCopies(own, theirs);
  return { duals, targets };
}

/** The alternating direction method of multipliers, with one fixed penalty `alpha`. */
export const classicAdmm: UpdateRule = {
  name: 'admm-classic',
  parameters: { alpha: { above: 0 }, ...WEIGHT_PARAMETER },
  start(link) {
    const { alpha = flowPenalty(link) } = link.parameters;
    const penalties = weightsOf(link, 'alpha').map((weight) => weight * alpha);
    return { duals: link.startDuals, penalties, targets: link.startValues };
  },
  update: ({ penalties }, round) => ({ ...admmStep(round), penalties }),
};
