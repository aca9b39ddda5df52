import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InputError, messageOf } from '../support/errors.js';
import type { Algorithm } from './algorithm.js';
import { ALGORITHMS, findAlgorithm } from './registry.js';
import type { UpdateRule } from './consensus/rules/update-rule.js';

export interface LoadedAlgorithm {
  algorithm: Algorithm;
  /** The absolute path that it came from, unless it is built in. */
  file?: string;
}

/**
 * A built-in algorithm by name, or the default export of a module by path. It runs that module,
 * so `source` must come from this process's own user, never from another party.
 */
export async function loadAlgorithm(source: string): Promise<LoadedAlgorithm> {
  if (!/[\\/]|\.[cm]?[jt]s$/.test(source)) return { algorithm: await findAlgorithm(source) };
  const file = resolve(source);
  if (!existsSync(file)) throw new InputError('no such algorithm file', { file: source });
  let exported: unknown;
  try {
    exported = ((await import(pathToFileURL(file).href)) as { default?: unknown }).default;
  } catch (cause) {
    throw new InputError(`cannot load the algorithm: ${messageOf(cause)}`, { file: source, cause });
  }
  return { algorithm: await asAlgorithm(exported, source), file };
}

/**
 * A user's update rule on the consensus runner. An `Algorithm` with halves of its own passes as it is, but
 * that interface is not public. `file` is where a default export came from.
 */
export async function asAlgorithm(given: unknown, file?: string): Promise<Algorithm> {
  const candidate = Object(given) as Partial<Algorithm & UpdateRule>;
  const refuse = (problem: string | undefined): void => {
    if (problem === undefined) return;
    const subject = file === undefined ? 'the option "algorithm"' : 'the default export';
    throw new InputError(`${subject} must be an algorithm: ${problem}`, { file });
  };
  const { name } = candidate;
  if (typeof name !== 'string' || name === '') refuse('it has no name');
  else if (ALGORITHMS.includes(name) && (await findAlgorithm(name)) !== given) {
    refuse(`its name "${name}" is that of a built-in one`);
  }
  if ('createAgent' in candidate || 'defaults' in candidate) {
    refuse(halvesProblem(candidate));
    return given as Algorithm;
  }
  const { algorithmOf, ruleProblem } = await import('./consensus/rules/method.js');
  refuse(ruleProblem(candidate));
  return algorithmOf(given as UpdateRule);
}

function halvesProblem(candidate: Partial<Algorithm>): string | undefined {
  const { defaults } = candidate;
  if (typeof defaults?.tolerance !== 'number' || !Number.isInteger(defaults.maxIterations)) {
    return 'its defaults need a tolerance and maxIterations';
  }
  const methods = ['checkSettings', 'createAgent', 'createCoordinator'] as const;
  const missing = methods.find((method) => typeof candidate[method] !== 'function');
  return missing === undefined ? undefined : `it has no function ${missing}`;
}

/** The algorithm that a coordinator names: the agent's `own`, or a built-in one. */
export async function algorithmNamed(name: string, own?: Algorithm): Promise<Algorithm> {
  if (own?.name === name) return own;
  if (ALGORITHMS.includes(name)) return findAlgorithm(name);
  throw new InputError(
    `the algorithm "${name}" is not built in; start the agent with --algorithm FILE`,
  );
}
