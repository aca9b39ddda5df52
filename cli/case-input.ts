/** The flags of every command that reads a case. */
import { Option, type Command } from 'commander';
import { readCaseOptions, type Amount, type ReadCaseOptions } from '../library/options.js';
import { READ_FORMATS } from '../shared/grid/formats/case-formats.js';
import type { Network } from '../shared/grid/network/network.js';
import { addGroup, integer, nonNegativeNumber, numberParser, pairsOf, warnInto } from './output.js';

export type CaseOptions = Omit<ReadCaseOptions, 'warn'>;

/** Pairs are plain data, so they can be stored with a run's settings. */
function amount(text: string): Amount {
  return /[=,]/.test(text) ? pairsOf(integer, nonNegativeNumber)(text) : nonNegativeNumber(text);
}

export function addCaseOptions(command: Command): Command {
  const revision = numberParser('30 to 35', (x) => Number.isInteger(x) && x >= 30 && x <= 35);
  addGroup(command, 'Reading the case:', [
    new Option('--costs <file.csv>', "generators' costs, as rows of bus,id,c2,c1,c0"),
    new Option('--format <name>', "the case's format, if not its extension").choices(READ_FORMATS),
    new Option('--raw-revision <n>', "override a RAW file's header").argParser(revision),
  ]);
  return addGroup(command, 'Load scaling:', [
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
  ]);
}

/** Reads the case as the flags say. Warnings go to standard error, and into `warnings`. */
export async function loadCase(
  path: string,
  flags: CaseOptions,
  warnings: string[] = [],
): Promise<Network> {
  const { readCase } = await import('../library/cases.js');
  return readCase(path, { ...readCaseOptions.pick(flags), warn: warnInto(warnings) });
}
