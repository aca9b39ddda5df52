import { InputError } from '../../shared/support/errors.js';
import type { Network } from '../../shared/grid/network/network.js';
import { branchOutages, generatorOutages } from './outages.js';
import { normalDraws, uniformDraws } from '../../shared/support/random.js';
import { completeSampling, type Sampling } from './sampling.js';
import { loadsOf, type Outage, type Scenario } from './scenario.js';

/** A function from a seed to its scenario. A seed's loads are the same with outages and without. */
export function createSampler(
  network: Network,
  choice: Partial<Sampling> = {},
): (seed: number) => Scenario {
  const sampling = completeSampling(choice);
  const [lowest, highest] = sampling.loadRange;
  const loads = loadsOf(network);
  const candidates = outageCandidates(network, sampling);
  return (seed) => {
    if (!Number.isSafeInteger(seed)) {
      throw new InputError(`a seed must be a whole number, not ${seed}`);
    }
    const [level, chance, pick] = uniformDraws(seed, 'scenario', 3);
    const factor = lowest + (highest - lowest) * level;
    const active = drawNoise(seed, 'pd', loads.length, sampling);
    const reactive = sampling.varyPowerFactor
      ? drawNoise(seed, 'qd', loads.length, sampling)
      : active;
    const hasOutage = candidates.length > 0 && chance < sampling.outageRate;
    return {
      seed,
      loads: loads.map(({ bus, pd, qd }, k) => ({
        bus,
        pd: pd * factor * active[k],
        qd: qd * factor * reactive[k],
      })),
      outages: hasOutage ? [candidates[Math.floor(pick * candidates.length)]] : [],
    };
  };
}

function drawNoise(
  seed: number,
  stream: string,
  count: number,
  { noise, sigma }: Sampling,
): Float64Array {
  return noise === 'uniform'
    ? uniformDraws(seed, stream, count).map((u) => 1 + sigma * (2 * u - 1))
    : normalDraws(seed, stream, count).map((z) => Math.exp(sigma * z - sigma ** 2 / 2));
}

function outageCandidates(network: Network, { outages }: Sampling): Outage[] {
  if (outages === 'none') return [];
  const candidates = [
    ...(outages === 'generator' ? [] : branchOutages(network)),
    ...(outages === 'branch' ? [] : generatorOutages(network)),
  ];
  if (candidates.length > 0) return candidates;
  const what = outages === 'any' ? 'branch or generator' : outages;
  throw new InputError(`this grid has no ${what} that it can lose and stay connected and supplied`);
}
