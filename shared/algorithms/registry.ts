import { InputError } from '../support/errors.js';
import type { Algorithm } from './algorithm.js';

/** Loaded on demand, to keep start-up short. */
const BUILT_IN: Readonly<Record<string, () => Promise<Algorithm>>> = {
  admm: async () => (await import('./consensus/admm/index.js')).admm,
  'admm-classic': async () => (await import('./consensus/rules/index.js')).TEXTBOOK.classic,
  'admm-adaptive': async () => (await import('./consensus/rules/index.js')).TEXTBOOK.adaptive,
  'admm-async': async () => (await import('./consensus/rules/index.js')).TEXTBOOK.asynchronous,
  atc: async () => (await import('./consensus/rules/index.js')).TEXTBOOK.atc,
  app: async () => (await import('./consensus/rules/index.js')).TEXTBOOK.app,
  aladin: async () => (await import('./aladin/index.js')).aladin,
  ipm: async () => (await import('./ipm/index.js')).ipm,
  central: async () => (await import('./central.js')).central,
};

export const ALGORITHMS: readonly string[] = Object.keys(BUILT_IN);
export const DEFAULT_ALGORITHM = 'admm';

/** The built-in algorithm of that name. It never loads a file. */
export async function findAlgorithm(name: string): Promise<Algorithm> {
  if (!Object.hasOwn(BUILT_IN, name)) {
    throw new InputError(`unknown algorithm "${name}"; choose from ${ALGORITHMS.join(', ')}`);
  }
  return BUILT_IN[name]();
}
