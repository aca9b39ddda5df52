/** The flags that scale a case's load as it is read. */
import { type Command, Option } from 'commander';
import { InputError } from '../shared/support/errors.js';
import type { Network } from '../shared/grid/network/network.js';
import { type LoadScaling, scaleLoad } from '../shared/grid/network/scale-load.js';
import { integer, nonNegativeNumber, pairsOf } from './output.js';

/** Plain data, so that it can be stored with a run's settings. */
type Amount = number | [group: number, value: number][];

export interface ScaleFlags {
  scaleLoad?: Amount;
  totalLoad?: Amount;
  scaleBy?: LoadScaling['by'];
  scalePower?: LoadScaling['power'];
  scaleWhich?: LoadScaling['loads'];
}

function amount(text: string): Amount {
  return /[=,]/.test(text) ? pairsOf(integer, nonNegativeNumber)(text) : nonNegativeNumber(text);
}

export function addScaleOptions(command: Command): Command {
  const options = [
    new Option('--scale-load <factor>', 'multiply the load: 1.1, or per area 1=1.1,2=0.9')
      .argParser(amount)
      .conflicts('totalLoad'),
    new Option(
      '--total-load <mw>',
      'scale the load to a total: 250, or per area 1=100,2=60',
    ).argParser(amount),
    new Option('--scale-by <column>', 'what those numbers name; area unless given').choices([
      'area',
      'zone',
    ]),
    new Option('--scale-power <part>', 'p leaves reactive load alone').choices(['pq', 'p']),
    new Option('--scale-which <loads>', 'the loads to scale').choices([
      'both',
      'fixed',
      'dispatchable',
    ]),
  ];
  for (const option of options) command.addOption(option.helpGroup('Load scaling:'));
  return command;
}

export function applyScaleOptions(network: Network, flags: ScaleFlags): Network {
  const given = flags.scaleLoad ?? flags.totalLoad;
  if (given === undefined) {
    if ((flags.scaleBy ?? flags.scalePower ?? flags.scaleWhich) === undefined) return network;
    throw new InputError(
      '--scale-by, --scale-power and --scale-which need --scale-load or --total-load',
    );
  }
  return scaleLoad(network, {
    amount: typeof given === 'number' ? given : new Map(given),
    unit: flags.scaleLoad === undefined ? 'mw' : 'factor',
    by: flags.scaleBy,
    power: flags.scalePower,
    loads: flags.scaleWhich,
  });
}
