import { admmStep, classicAdmm } from './admm-classic.js';
import type { UpdateRule } from './update-rule.js';

/** After this many rounds the changes fade like 1/k², as the proof of convergence needs. */
const FREE_ROUNDS = 100;
/** How far a penalty may move from its first value, either way. */
const REACH = 1e3;

/** ADMM with a penalty for each variable, moved so that its two residuals stay in balance. */
export const adaptiveAdmm: UpdateRule = {
  name: 'admm-adaptive',
  parameters: {
    ...classicAdmm.parameters,
    mu_inc: { atLeast: 1 },
    mu_dec: { atLeast: 1 },
    eta_inc: { atLeast: 0 },
    eta_dec: { atLeast: 0 },
  },
  start(link) {
    const state = classicAdmm.start(link);
    return { ...state, first: state.penalties };
  },
  update({ penalties, first }, round, link) {
    const { variables, price, parameters } = link;
    // A penalty that the user chose is per unit on the case's own base.
    const power = parameters.alpha === undefined ? link.power : 1;
    const { mu_inc = 2, mu_dec = 2, eta_inc = 0.2, eta_dec = 0.2 } = parameters;
    const { own, theirs } = round;
    const fade = Math.min(1, (FREE_ROUNDS / round.number) ** 2);
    const balance = (penalty: number, k: number): number => {
      // Unitless both. A voltage's penalty then settles in proportion to its admittance.
      const { kind, admittance } = variables[k];
      const leverage = kind === 'voltage' ? Math.sqrt(power * Math.max(power, admittance)) : 1;
      const primal = (Math.abs(own.values[k] - theirs.values[k]) * leverage) / power;
      const dual = Math.abs(own.marginals[k] + theirs.marginals[k]) / (price * leverage);
      if (primal > mu_inc * dual) return Math.min(penalty * (1 + fade * eta_inc), first[k] * REACH);
      if (dual > mu_dec * primal) return Math.max(penalty / (1 + fade * eta_dec), first[k] / REACH);
      return penalty;
    };
    return { ...admmStep(round), penalties: penalties.map(balance), first };
  },
};
