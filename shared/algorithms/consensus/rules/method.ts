/** Makes an algorithm of an update rule. */
import { InputError } from '../../../support/errors.js';
import { type Algorithm, type RunSettings, sumOf } from '../../algorithm.js';
import { behaviourOf } from '../../channel/channel.js';
import {
  COMMON_PARAMETERS,
  type ConsensusOptions,
  numberWhere,
  type Parameter,
  readParameters,
} from '../parameters.js';
import { consensusAlgorithm } from '../runner/index.js';
import { ROW_LENGTH } from '../runner/unattended.js';
import { RuleAgent } from './agent.js';
import { Pace } from './pace.js';
import type { Link, ParameterRange, UpdateRule } from './update-rule.js';

/** What sets a built-in method apart, besides its rule. */
export interface Traits {
  /** Each agent keeps its own pace on the virtual clock. */
  asynchronous?: boolean;
  /** The method has no coordinated form. */
  neighboursOnly?: boolean;
}

/** The most solves that may use the same message. */
const STALENESS = numberWhere('a whole number, 1 or more', (x) => Number.isInteger(x) && x >= 1);
const DEFAULT_STALENESS = 5;

const MESSAGE = { values: 'any', marginals: 'any', signals: 1 } as const;

export function algorithmOf(rule: UpdateRule, traits: Traits = {}): Algorithm {
  const { asynchronous } = traits;
  return consensusAlgorithm({
    name: rule.name,
    maxIterations: 10_000,
    readOptions: (settings) => readOptions(rule, traits, settings),
    wire: (features) => ({
      proposal: MESSAGE,
      message: MESSAGE,
      marginals: 'marginals',
      reports: features.has('safeguards'),
      restarts: features.has('safeguards'),
    }),
    agent(local, { area, settings }) {
      const { parameters } = readOptions(rule, traits, settings);
      const duration = asynchronous
        ? Math.ceil(behaviourOf(settings.channel, area.id).slowdown)
        : 1;
      const staleness = asynchronous ? (parameters.staleness ?? DEFAULT_STALENESS) : Infinity;
      return new RuleAgent(
        local,
        rule,
        parameters,
        () => new Pace(local.neighbours.length, duration, staleness),
      );
    },
    coordinator: () => ({
      request: () => ({ fields: {}, answer: { figures: ROW_LENGTH } }),
      review: (answers) => ({
        figures: answers.map(({ figures }) => figures),
        seenMismatch: Math.sqrt(sumOf(answers, 'figures')[ROW_LENGTH - 1]),
      }),
      // Asynchronous agents too wait for each other's first solve.
      ...(asynchronous && { virtualTime: (round, slowest) => slowest + round - 1 }),
    }),
  });
}

function readOptions(
  rule: UpdateRule,
  traits: Traits,
  settings: RunSettings,
): ConsensusOptions & Pick<Link, 'parameters'> {
  const ranges = Object.entries(rule.parameters ?? {});
  const numeric: Record<string, Parameter<number>> = {
    ...Object.fromEntries(ranges.map(([name, range]) => [name, numberIn(range)])),
    ...(traits.asynchronous && { staleness: STALENESS }),
  };
  const given = readParameters(settings, { ...numeric, ...COMMON_PARAMETERS });
  const { norm, stop, coordinated, termination, ...parameters } = given;
  if (coordinated && traits.neighboursOnly) {
    throw new InputError(`${rule.name} works between neighbours and has no coordinated form`);
  }
  if (coordinated && termination === 'agents') {
    throw new InputError(
      'a coordinated run needs the coordinator in every round, so the agents cannot end it alone',
    );
  }
  return { norm, stop, coordinated, termination, parameters };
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

/** What is wrong with a user's rule, if anything. */
export function ruleProblem(rule: Partial<UpdateRule>): string | undefined {
  const missing = (['start', 'update'] as const).find((name) => typeof rule[name] !== 'function');
  if (missing !== undefined) return `it has no function ${missing}`;
  for (const [name, range] of Object.entries<unknown>(rule.parameters ?? {})) {
    if (Object.hasOwn(COMMON_PARAMETERS, name))
      return `every algorithm has a parameter "${name}" already`;
    const isLimit = ([key, limit]: [string, unknown]): boolean =>
      ['above', 'atLeast', 'below'].includes(key) && typeof limit === 'number';
    if (typeof range !== 'object' || range === null || !Object.entries(range).every(isLimit)) {
      return `its parameter "${name}" needs a range, such as { above: 0 }, or {} for any number`;
    }
  }
  return undefined;
}
