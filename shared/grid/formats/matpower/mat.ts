import type { Network } from '../../network/network.js';
import { nameFromFile } from '../conventions.js';
import { readMatFile } from '../matlab/mat-file.js';
import type { ParseOptions } from '../options.js';
import { networkFromWorkspace } from './read.js';

/** The validated network in a MATPOWER `.mat` file. */
export function parseMat(bytes: Buffer, options: ParseOptions = {}): Network {
  const workspace = readMatFile(bytes, options.file);
  return networkFromWorkspace(workspace, { name: nameFromFile(options.file) }, options);
}
