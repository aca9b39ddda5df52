/** Finds the modules that threads and processes start from. An application's bundle lacks them. */
import { existsSync } from 'node:fs';
import { InputError } from './errors.js';

export const BUNDLE_REMEDY =
  'leave tieline out of the bundle (for esbuild, --external:tieline) and install it beside it';

/** A compiled module, by its path in the package. Undefined in a bundle, or if the file is gone. */
export function findModule(path: string): URL | undefined {
  // A bundle has its own URL here, or none, and the files around it are the application's.
  const here = import.meta.url as string | undefined;
  if (!here?.endsWith('/shared/support/package-files.js')) return undefined;
  const file = new URL(`../../${path}`, here);
  return existsSync(file) ? file : undefined;
}

/** The same, for a `purpose` that cannot do without it. */
export function requireModule(path: string, purpose: string): URL {
  const file = findModule(path);
  if (file !== undefined) return file;
  throw new InputError(
    `${purpose} needs tieline's file ${path}, which is missing; ${BUNDLE_REMEDY}`,
  );
}
