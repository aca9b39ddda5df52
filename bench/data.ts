import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../shared/support/errors.js';

function dataPath(...parts: string[]): string {
  const root = process.env.TIELINE_DATA;
  if (!root || !existsSync(resolve(root, 'cases'))) {
    throw new InputError('set TIELINE_DATA to the folder that holds cases/ and reference/');
  }
  return resolve(root, ...parts);
}

/** A public case, such as `pglib/pglib_opf_case14_ieee.m`. */
export function casePath(name: string): string {
  return dataPath('cases', name);
}

/** A file of reference values, such as `opf.json`. */
export function readReference<Contents>(name: string): Contents {
  return JSON.parse(readFileSync(dataPath('reference', name), 'utf8')) as Contents;
}
