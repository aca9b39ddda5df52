import { InputError, messageOf } from '../../../support/errors.js';

/** Loads one of the package's optional dependencies, which `solver` needs. */
export async function loadOptional<Module>(
  solver: string,
  name: string,
  load: () => Promise<Module>,
): Promise<Module> {
  try {
    return await load();
  } catch (cause) {
    throw new InputError(
      `solver ${solver} needs the optional package ${name}, which did not load ` +
        `(${messageOf(cause).split('\n')[0]}); run "npm install ${name}" or use solver builtin`,
      { cause },
    );
  }
}
