import { admmStep } from './admm-classic.js';
import type { Link, UpdateRule } from './update-rule.js';
import { flowPenalty, WEIGHT_PARAMETER, weightsOf } from './weights.js';

/** The default first and last penalty `2β²`, as multiples of the price scale. */
const FIRST_PENALTY = 0.02;
const LAST_PENALTY = 0.5;

/** The penalties `2β²` after so many rounds. */
function penaltiesAfter(rounds: number, link: Link): Float64Array {
  const { parameters } = link;
  const betaFor = (multiple: number): number => Math.sqrt(flowPenalty(link, multiple) / 2);
  const { alpha = 1.05, beta = betaFor(FIRST_PENALTY) } = parameters;
  // Without a ceiling the areas freeze in agreement before the dispatch is the cheapest.
  const { beta_max = Math.max(beta, betaFor(LAST_PENALTY)) } = parameters;
  const penalty = 2 * Math.min(beta * alpha ** rounds, beta_max) ** 2;
  return weightsOf(link, 'beta', 'beta_max').map((weight) => weight * penalty);
}

/** Analytical target cascading: the term `(β(x − z))²`, whose weight grows by `alpha` each round. */
export const atc: UpdateRule = {
  name: 'atc',
  parameters: {
    alpha: { atLeast: 1 },
    beta: { above: 0 },
    beta_max: { above: 0 },
    ...WEIGHT_PARAMETER,
  },
  start: (link) => ({
    duals: link.startDuals,
    penalties: penaltiesAfter(0, link),
    targets: link.startValues,
  }),
  update: (_, round, link) => ({
    ...admmStep(round),
    penalties: penaltiesAfter(round.number, link),
  }),
};
