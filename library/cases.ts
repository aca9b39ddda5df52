/** Reading, changing and writing cases. */
import type { WriteCaseOptions } from '../shared/grid/formats/case-file.js';
import type { Network } from '../shared/grid/network/network.js';
import * as scaling from '../shared/grid/network/scale-load.js';
import type { Solution } from '../shared/grid/network/solution.js';
import * as solved from '../shared/grid/network/with-solution.js';
import { InputError } from '../shared/support/errors.js';
import { expectKind } from './arguments.js';
import { readCaseOptions, scalingOptions, writeCaseOptions } from './options.js';
import type { Amount, ReadCaseOptions, Warns } from './options.js';

/**
 * Reads and validates a case in any format, gzipped or not. The path `-` is standard input.
 * @example const network = await readCase('examples/three-areas.m', { warn: console.warn });
 */
export async function readCase(path: string, options?: ReadCaseOptions): Promise<Network> {
  const known = readCaseOptions('readCase', options);
  const { scaleLoad: factor, totalLoad, scaleBy: by, scalePower: power, scaleWhich: loads } = known;
  const given = factor ?? totalLoad;
  if (given === undefined && (by ?? power ?? loads) !== undefined) {
    throw new InputError(
      '--scale-by, --scale-power and --scale-which need --scale-load or --total-load',
    );
  }
  if (factor !== undefined && totalLoad !== undefined) {
    throw new InputError('give --scale-load or --total-load, not both');
  }
  const network = await (await import('../shared/grid/formats/case-file.js')).readCase(path, known);
  if (given === undefined) return network;
  const unit = factor === undefined ? 'mw' : 'factor';
  return scaling.scaleLoad(network, { amount: amountOf(given), unit, by, power, loads });
}

function amountOf(given: Amount): scaling.LoadScaling['amount'] {
  if (typeof given !== 'object') return Number(given);
  if (Symbol.iterator in given) return new Map(given);
  return new Map(Object.entries(given).map(([group, value]) => [Number(group), value]));
}

/**
 * Writes a case in the format of the extension, gzipped after `.gz`. It replaces an earlier file.
 * @example await writeCase('case.json', network);
 */
export async function writeCase(
  path: string,
  network: Network,
  options?: WriteCaseOptions,
): Promise<void> {
  const files = await import('../shared/grid/formats/case-file.js');
  const known = writeCaseOptions('writeCase', options);
  return files.writeCase(path, expectKind('network', network), known);
}

/**
 * Gives the network with its load scaled, as MATPOWER's `scale_load` does.
 * @example const peak = scaleLoad(network, { amount: 1.1 });
 */
export function scaleLoad(network: Network, options: scaling.LoadScaling & Warns): Network {
  expectKind('network', network, ['buses', 'generators']);
  return scaling.scaleLoad(network, scalingOptions('scaleLoad', options));
}

/**
 * Gives the network at the operating point of a solution, ready to write.
 * @example await writeCase('solved.m', withSolution(network, solution));
 */
export function withSolution(network: Network, solution: Solution): Network {
  return solved.withSolution(expectKind('network', network), solution);
}
