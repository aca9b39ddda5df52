import { InputError } from '../../shared/support/errors.js';
import { requireChoice } from '../../shared/support/option-checks.js';

export const NOISES = ['lognormal', 'uniform'] as const;
export const OUTAGE_KINDS = ['none', 'branch', 'generator', 'any'] as const;

/** How scenarios are drawn. Each load is multiplied by a global factor times its own noise. */
export interface Sampling {
  /** The global factor is uniform in this range. */
  loadRange: readonly [number, number];
  /** The noise has mean 1: `exp(sigma·z − sigma²/2)`, or uniform in `1 ± sigma`. */
  noise: (typeof NOISES)[number];
  sigma: number;
  /** Draw a second noise for reactive demand. Otherwise each load keeps its power factor. */
  varyPowerFactor: boolean;
  /** What may be out of service, one at a time. */
  outages: (typeof OUTAGE_KINDS)[number];
  /** The share of the scenarios that have an outage, if any may. */
  outageRate: number;
}

export const DEFAULT_SAMPLING: Sampling = {
  loadRange: [0.8, 1.2],
  noise: 'lognormal',
  sigma: 0.05,
  varyPowerFactor: false,
  outages: 'none',
  outageRate: 1,
};

/** Fills in the defaults, and refuses what cannot be drawn. */
export function completeSampling(choice: Partial<Sampling> = {}): Sampling {
  const {
    loadRange = DEFAULT_SAMPLING.loadRange,
    noise = DEFAULT_SAMPLING.noise,
    sigma = DEFAULT_SAMPLING.sigma,
    varyPowerFactor = DEFAULT_SAMPLING.varyPowerFactor,
    outages = DEFAULT_SAMPLING.outages,
    outageRate = DEFAULT_SAMPLING.outageRate,
  } = choice;
  const [lowest, highest] = loadRange;
  if (loadRange.length !== 2 || !(0 <= lowest && lowest <= highest && highest < Infinity)) {
    throw new InputError(
      `the load range must be two factors of 0 or more, the lower first, not ${loadRange.join(',')}`,
    );
  }
  requireChoice('the load noise', noise, NOISES);
  if (!(sigma >= 0 && sigma < Infinity)) {
    throw new InputError(`the sigma of the load noise must be 0 or more, not ${sigma}`);
  }
  if (noise === 'uniform' && sigma > 1) {
    throw new InputError(`uniform noise of ±${sigma} would turn loads around; the most is 1`);
  }
  requireChoice('outages', outages, OUTAGE_KINDS);
  if (!(outageRate >= 0 && outageRate <= 1)) {
    throw new InputError(`the outage rate must be from 0 to 1, not ${outageRate}`);
  }
  if (outages === 'none' && outageRate !== DEFAULT_SAMPLING.outageRate) {
    throw new InputError('an outage rate needs outages: choose branch, generator or any');
  }
  return { loadRange, noise, sigma, varyPowerFactor, outages, outageRate };
}
