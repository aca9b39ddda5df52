import type { Network } from '../../network/network.js';
import { nameFromFile } from '../conventions.js';
import { normalizeText } from '../../../support/encoding.js';
import { runStatements } from '../matlab/interpreter.js';
import { parseProgram } from '../matlab/parser.js';
import type { ParseOptions } from '../options.js';
import { MATPOWER_LIBRARY } from './columns.js';
import { networkFromWorkspace } from './read.js';

export { formatMatpower } from './write.js';

/** The validated network in the text of a MATPOWER `.m` file. */
export function parseMatpower(text: string, options: ParseOptions = {}): Network {
  const { header, body } = parseProgram(normalizeText(text), options.file);
  const workspace = runStatements(body, MATPOWER_LIBRARY, options.file);
  const name = header?.name || nameFromFile(options.file);
  return networkFromWorkspace(workspace, { name, output: header?.outputs[0] }, options);
}
