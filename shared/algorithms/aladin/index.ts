import type { Algorithm } from '../algorithm.js';
import { createAladinAgent } from './agent.js';
import { AladinCoordinator } from './coordinator.js';
import { readAladinOptions } from './options.js';

/**
 * The augmented Lagrangian alternating direction inexact Newton method, condensed onto the shared
 * variables. docs/guides/algorithms.md has the equations.
 */
export const aladin: Algorithm = {
  name: 'aladin',
  usesWarmStart: true,
  features: ['working-base', 'coupling-check'],
  defaults: { tolerance: 1e-4, maxIterations: 1000 },
  checkSettings: (settings) => void readAladinOptions(settings),
  createAgent: createAladinAgent,
  createCoordinator: (context) => new AladinCoordinator(context),
};
