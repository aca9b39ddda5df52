/** Reads an algorithm's own options from a run's settings. */
import { InputError } from '../../support/errors.js';
import type { RunSettings } from '../algorithm.js';

type Value = RunSettings['parameters'][string];

export interface Parameter<T> {
  /** What a valid value is, in words. */
  expected: string;
  /** Undefined for a value that is not valid. */
  read(value: Value): T | undefined;
}

export function numberWhere(expected: string, holds: (x: number) => boolean): Parameter<number> {
  const read = (value: Value): number | undefined =>
    typeof value === 'number' && Number.isFinite(value) && holds(value) ? value : undefined;
  return { expected, read };
}

export const positive = numberWhere('a number above 0', (x) => x > 0);

const flag: Parameter<boolean> = {
  expected: 'true or false',
  read: (value) => (typeof value === 'boolean' ? value : undefined),
};

function oneOf<const T extends Value[]>(...choices: T): Parameter<T[number]> {
  const read = (value: Value): T[number] | undefined =>
    choices.find((choice) => String(choice) === String(value));
  return { expected: choices.join(' or '), read };
}

/** Every consensus method has these. By default the 2-norm and both residuals, at the coordinator. */
export const COMMON_PARAMETERS = {
  norm: oneOf(2, 'max'),
  stop: oneOf('mismatch', 'both'),
  coordinated: flag,
  termination: oneOf('coordinator', 'agents'),
};
export type ConsensusOptions = Values<typeof COMMON_PARAMETERS>;

export type Values<P> = { [Name in keyof P]?: P[Name] extends Parameter<infer T> ? T : never };

/** The parameters that were given. Throws an `InputError` for an unknown name or a bad value. */
export function readParameters<P extends Record<string, Parameter<unknown>>>(
  { algorithm, parameters }: RunSettings,
  known: P,
): Values<P> {
  const values: Record<string, unknown> = {};
  for (const [name, given] of Object.entries(parameters)) {
    if (!Object.hasOwn(known, name)) {
      const names = Object.keys(known).join(', ');
      throw new InputError(`${algorithm} has no parameter "${name}"; it takes ${names}`);
    }
    values[name] = known[name].read(given);
    if (values[name] === undefined) {
      throw new InputError(`${name} of ${algorithm} must be ${known[name].expected}, not ${given}`);
    }
  }
  return values as Values<P>;
}
