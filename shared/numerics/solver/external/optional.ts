import { InputError, messageOf } from '../../../support/errors.js';
import { asMemoryError } from '../../wasm/webassembly.js';

/**
 * Loads one of the package's optional dependencies, which `solver` needs. `load` imports the name that
 * it is given, so that bundlers leave the package and its binary files where they are installed.
 */
export async function loadOptional<Module>(
  solver: string,
  name: string,
  load: (name: string) => Promise<Module>,
): Promise<Module> {
  try {
    return await load(name);
  } catch (cause) {
    throw (
      asMemoryError(cause) ??
      new InputError(
        `solver ${solver} needs the optional package ${name}, which did not load ` +
          `(${messageOf(cause).split('\n')[0]}); run "npm install ${name}" or use solver builtin`,
        { cause },
      )
    );
  }
}
