import { InputError } from '../../support/errors.js';
import { DEFAULT_TOLERANCE } from '../../numerics/solver/local-solver.js';
import type { Algorithm, RunSettings } from '../algorithm.js';
import { createIpmAgent } from './agent.js';
import { createIpmCoordinator } from './coordinator.js';

export function refuseParameters({ algorithm, parameters }: RunSettings): void {
  const [name] = Object.keys(parameters);
  if (name !== undefined) throw new InputError(`${algorithm} has no parameter "${name}"`);
}

/** The centralized interior-point method, with each area factoring its own part. */
export const ipm: Algorithm = {
  name: 'ipm',
  defaults: { tolerance: DEFAULT_TOLERANCE, maxIterations: 500 },
  checkSettings(settings) {
    refuseParameters(settings);
    if (settings.solver !== 'builtin') {
      throw new InputError(
        `ipm is a solver itself and cannot use ${settings.solver}; choose central or admm`,
      );
    }
  },
  createAgent: createIpmAgent,
  createCoordinator: createIpmCoordinator,
};
