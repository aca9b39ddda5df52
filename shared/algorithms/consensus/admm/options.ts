import { InputError } from '../../../support/errors.js';
import type { RunSettings } from '../../algorithm.js';
import { flag, oneOf, readParameters, type Values } from '../parameters.js';
import { STOPPING_PARAMETERS } from '../stopping.js';

const PARAMETERS = {
  ...STOPPING_PARAMETERS,
  coordinated: flag,
  termination: oneOf('coordinator', 'agents'),
};

export type AdmmOptions = Values<typeof PARAMETERS>;

export function readOptions(settings: RunSettings): AdmmOptions {
  const options = readParameters(settings, PARAMETERS);
  if (options.termination === 'agents') {
    throw new InputError(
      'admm cannot leave termination to the agents, since its acceleration needs the ' +
        'coordinator; choose admm-adaptive',
    );
  }
  return options;
}
