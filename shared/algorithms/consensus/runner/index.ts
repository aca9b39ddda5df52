/** The one runner, which makes an algorithm of a consensus method. */
import type { Algorithm } from '../../algorithm.js';
import { createAgent } from './agent.js';
import { ReplayCoordinator, SynchronousCoordinator } from './coordinator.js';
import type { ConsensusMethod } from './method.js';

export function consensusAlgorithm(method: ConsensusMethod): Algorithm {
  return {
    name: method.name,
    simulatesChannel: true,
    usesWarmStart: true,
    features: ['working-base', 'coupling-check', 'safeguards'],
    defaults: { tolerance: 1e-4, maxIterations: method.maxIterations },
    checkSettings: (settings) => void method.readOptions(settings),
    createAgent: (context) => createAgent(context, method),
    createCoordinator: (context) =>
      method.readOptions(context.settings).termination === 'agents'
        ? new ReplayCoordinator(context, method)
        : new SynchronousCoordinator(context, method),
  };
}
