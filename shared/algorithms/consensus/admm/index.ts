import { InputError } from '../../../support/errors.js';
import { COMMON_PARAMETERS, readParameters } from '../parameters.js';
import { consensusAlgorithm } from '../runner/index.js';
import { AdmmAgent } from './agent.js';
import { AdmmCoordinator } from './coordinator.js';

/** ADMM that sets its own penalties and accelerates itself. docs/internals/admm.md has the equations. */
export const admm = consensusAlgorithm({
  name: 'admm',
  maxIterations: 3000,
  floating: true,
  readOptions(settings) {
    const options = readParameters(settings, COMMON_PARAMETERS);
    if (options.termination !== 'agents') return options;
    throw new InputError(
      'admm cannot leave termination to the agents, since its acceleration needs the ' +
        'coordinator; choose admm-adaptive',
    );
  },
  wire(features) {
    const restarts = features.has('safeguards');
    return {
      ...(restarts && { proposal: { targets: 'any', duals: 'any', penalties: 'any' } }),
      message: { values: 'any', pulls: 'any', ...(restarts && { curvature: 'any' }) },
      marginals: 'pulls',
      reports: true,
      restarts,
    };
  },
  agent: (local, context) => new AdmmAgent(local, context),
  coordinator: (context) => new AdmmCoordinator(context),
});
