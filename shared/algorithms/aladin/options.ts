import { InputError } from '../../support/errors.js';
import type { RunSettings } from '../algorithm.js';
import {
  COMMON_PARAMETERS,
  numberWhere,
  positive,
  readParameters,
  type Values,
} from '../consensus/parameters.js';

const PARAMETERS = {
  rho: positive,
  sigma: positive,
  mu: numberWhere('a number from 0.5 to 1e6', (x) => x >= 0.5 && x <= 1e6),
  ...COMMON_PARAMETERS,
};

export type AladinOptions = Values<typeof PARAMETERS>;

/** Throws an `InputError` for an unknown name, a bad value, or a combination that cannot work. */
export function readAladinOptions(settings: RunSettings): AladinOptions {
  const options = readParameters(settings, PARAMETERS);
  if (options.coordinated === false || options.termination === 'agents') {
    throw new InputError('aladin needs the coordinator in every round, to solve its Newton system');
  }
  if (settings.solver !== 'builtin') {
    throw new InputError(
      `aladin needs sensitivities, which ${settings.solver} does not give; use the builtin solver`,
    );
  }
  return options;
}
