/** The options that the frame gives every update rule, and the rule's own. */
import { InputError } from '../../../support/errors.js';
import type { RunSettings } from '../../algorithm.js';
import { flag, numberWhere, oneOf, type Parameter, readParameters } from '../parameters.js';
import { STOPPING_PARAMETERS, type StoppingRule } from '../stopping.js';
import type { Link, ParameterRange, UpdateRule } from '../rules/update-rule.js';

/** What sets a built-in method apart, besides its rule. */
export interface Traits {
  /** Each agent keeps its own pace on the virtual clock. */
  asynchronous?: boolean;
  /** The method has no coordinated form. */
  neighboursOnly?: boolean;
}

export interface FrameOptions extends StoppingRule {
  coordinated: boolean;
  termination: 'coordinator' | 'agents';
  /** The most solves that may use the same message. Absent when the rounds are synchronous. */
  staleness?: number;
  parameters: Link['parameters'];
}

const DEFAULT_STALENESS = 5;

const COMMON = {
  ...STOPPING_PARAMETERS,
  coordinated: flag,
  termination: oneOf('coordinator', 'agents'),
};
const STALENESS = numberWhere('a whole number, 1 or more', (x) => Number.isInteger(x) && x >= 1);

/** A rule's own parameters must have other names. */
export const FRAME_PARAMETERS: readonly string[] = Object.keys(COMMON);

/** Throws an `InputError` for an unknown name, a bad value, or a combination that cannot work. */
export function readOptions(rule: UpdateRule, traits: Traits, settings: RunSettings): FrameOptions {
  const ranges = Object.entries(rule.parameters ?? {});
  const numeric: Record<string, Parameter<number>> = {
    ...Object.fromEntries(ranges.map(([name, range]) => [name, numberIn(range)])),
    ...(traits.asynchronous && { staleness: STALENESS }),
  };
  const given = readParameters(settings, { ...numeric, ...COMMON });
  const { norm, stop, coordinated = false, termination = 'coordinator', ...rest } = given;
  const parameters = rest as Link['parameters'];
  if (coordinated && traits.neighboursOnly) {
    throw new InputError(`${rule.name} works between neighbours and has no coordinated form`);
  }
  if (coordinated && termination === 'agents') {
    throw new InputError(
      'a coordinated run needs the coordinator in every round, so the agents cannot end it alone',
    );
  }
  const staleness = traits.asynchronous ? (parameters.staleness ?? DEFAULT_STALENESS) : undefined;
  return { norm, stop, coordinated, termination, staleness, parameters };
}

function numberIn({ above, atLeast, below }: ParameterRange): Parameter<number> {
  const limits = Object.entries({ above, 'of at least': atLeast, below })
    .filter(([, limit]) => limit !== undefined)
    .map(([words, limit]) => ` ${words} ${limit}`);
  return numberWhere(
    `a number${limits.join(' and')}`,
    (x) => x > (above ?? -Infinity) && x >= (atLeast ?? -Infinity) && x < (below ?? Infinity),
  );
}
