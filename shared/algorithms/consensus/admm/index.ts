import type { Algorithm } from '../../algorithm.js';
import { createAdmmAgent } from './agent.js';
import { AdmmCoordinator } from './coordinator.js';
import { readOptions } from './options.js';

/** ADMM that sets its own penalties and accelerates itself. docs/internals/admm.md has the equations. */
export const admm: Algorithm = {
  name: 'admm',
  simulatesChannel: true,
  usesWarmStart: true,
  features: ['working-base', 'admm-safeguard'],
  defaults: { tolerance: 1e-4, maxIterations: 3000 },
  checkSettings: (settings) => void readOptions(settings),
  createAgent: createAdmmAgent,
  createCoordinator: (context) => new AdmmCoordinator(context),
};
