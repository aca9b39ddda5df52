/** One penalty per shared variable. Two neighbours compute theirs alike. */
import type { Coupling } from '../../../model/coupling.js';
import { type Scale, typicalFlow } from '../scale.js';
import type { Point } from '../point.js';

/** In units of the price over a typical tie-line flow. A voltage's is times its admittance. */
const USUAL = { active: 1, reactive: 0.3, voltage: 1.5 };
/** A round multiplies a penalty by the ratio of its two residuals to this power. */
const BALANCING_RATE = 0.12;
/** Squared residuals below this share of the mean square say nothing about their penalty. */
const NEGLIGIBLE = 0.03;
/** The range of a penalty, over its usual value. Only the safeguard makes the lower one safe. */
const MIN_PENALTY = { guarded: 1e-3, unguarded: 1e-2 };
const MAX_PENALTY = 1e4;
/** Voltages that rise together drive no flow, so their lowest penalty counts this admittance at most. */
const LEVEL_ADMITTANCE = 3;
/** Negative curvature sets a floor at this multiple of the penalty, which then fades each round. */
const FLOOR_RAISE = 2;
const FLOOR_DECAY = 0.99;
/** Over the usual penalty. Curvature beyond it is the noise of a solve at its limits. */
const MAX_FLOOR = 10;

export class Penalties {
  /** $/h per unit squared. */
  readonly values: Float64Array;
  /** Where they start in a cold run. */
  readonly usual: Float64Array;
  /** What the safeguard keeps them above. */
  readonly floors: Float64Array;
  private readonly lowest: Float64Array;

  constructor(
    private readonly couplings: readonly Coupling[],
    private readonly guarded: boolean,
  ) {
    const zeros = (): Float64Array => new Float64Array(couplings.length);
    [this.values, this.usual, this.floors, this.lowest] = [zeros(), zeros(), zeros(), zeros()];
  }

  /** Sets each to its usual value. */
  reset(scale: Scale): void {
    const unit = scale.price / typicalFlow(scale);
    const lowest = this.guarded ? MIN_PENALTY.guarded : MIN_PENALTY.unguarded;
    this.couplings.forEach(({ kind, scale: admittance }, k) => {
      const isVoltage = kind === 'voltage';
      const level = isVoltage ? Math.min(1, (LEVEL_ADMITTANCE * scale.power) / admittance) : 1;
      this.usual[k] = unit * USUAL[kind] * (isVoltage ? admittance * scale.power : 1);
      this.lowest[k] = lowest * level * this.usual[k];
    });
    this.values.set(this.usual);
    this.floors.fill(0);
  }

  /** Takes these values, as far as their ranges allow. */
  adopt(penalties: Float64Array): void {
    penalties.forEach((penalty, k) => this.set(k, penalty));
  }

  /** `parts` are each variable's part in the negative curvature that either side has seen. */
  guard(parts: Float64Array): void {
    const { floors, values, usual } = this;
    parts.forEach((part, k) => {
      const raised = part > 0 ? values[k] * FLOOR_RAISE ** Math.min(part, 1) : 0;
      floors[k] = Math.min(Math.max(FLOOR_DECAY * floors[k], raised), MAX_FLOOR * usual[k]);
    });
  }

  /** Raises the penalty where copies disagree more than their marginal costs do, and conversely. */
  balance({ primalResiduals, dualResiduals }: Point, meanSquare: number, fade: number): void {
    const rate = BALANCING_RATE * fade;
    const negligible = NEGLIGIBLE * meanSquare;
    if (!(negligible > 0)) return;
    this.values.forEach((penalty, k) => {
      const primal = penalty * primalResiduals[k] ** 2 + negligible;
      const dual = dualResiduals[k] ** 2 / penalty + negligible;
      this.set(k, penalty * (primal / dual) ** (rate / 2));
    });
  }

  private set(k: number, penalty: number): void {
    const lowest = Math.max(this.lowest[k], this.floors[k]);
    this.values[k] = Math.min(Math.max(penalty, lowest), MAX_PENALTY * this.usual[k]);
  }
}
