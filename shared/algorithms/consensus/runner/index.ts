/** The frame that makes an algorithm of an update rule. */
import type { Algorithm } from '../../algorithm.js';
import type { UpdateRule } from '../rules/update-rule.js';
import { createCoordinator } from './coordinator.js';
import { FRAME_PARAMETERS, readOptions, type Traits } from './options.js';

export function algorithmOf(rule: UpdateRule, traits: Traits = {}): Algorithm {
  return {
    name: rule.name,
    simulatesChannel: true,
    usesWarmStart: true,
    features: ['working-base'],
    defaults: { tolerance: 1e-4, maxIterations: 10_000 },
    checkSettings: (settings) => void readOptions(rule, traits, settings),
    async createAgent(context) {
      const { createAgent } = await import('./agent.js');
      return createAgent(context, rule, readOptions(rule, traits, context.settings));
    },
    createCoordinator: (context) =>
      createCoordinator(context, readOptions(rule, traits, context.settings)),
  };
}

/** What is wrong with a user's rule, if anything. */
export function ruleProblem(rule: Partial<UpdateRule>): string | undefined {
  const missing = (['start', 'update'] as const).find((name) => typeof rule[name] !== 'function');
  if (missing !== undefined) return `it has no function ${missing}`;
  for (const [name, range] of Object.entries<unknown>(rule.parameters ?? {})) {
    if (FRAME_PARAMETERS.includes(name)) return `every algorithm has a parameter "${name}" already`;
    const isLimit = ([key, limit]: [string, unknown]): boolean =>
      ['above', 'atLeast', 'below'].includes(key) && typeof limit === 'number';
    if (typeof range !== 'object' || range === null || !Object.entries(range).every(isLimit)) {
      return `its parameter "${name}" needs a range, such as { above: 0 }, or {} for any number`;
    }
  }
  return undefined;
}
