/** The flags of every command that reads a case. */
import { Option, type Command } from 'commander';
import type { Warn } from '../shared/support/errors.js';
import { READ_FORMATS, type CaseFormat } from '../shared/grid/formats/case-formats.js';
import type { Network } from '../shared/grid/network/network.js';
import { numberParser, warn as printWarning } from './output.js';
import { addScaleOptions, applyScaleOptions, type ScaleFlags } from './scale-options.js';

export interface CaseOptions extends ScaleFlags {
  format?: CaseFormat;
  rawRevision?: number;
  costs?: string;
}

export function addCaseOptions(command: Command): Command {
  const revision = numberParser('30 to 35', (x) => Number.isInteger(x) && x >= 30 && x <= 35);
  const options = [
    new Option('--costs <file.csv>', "generators' costs, as rows of bus,id,c2,c1,c0"),
    new Option('--format <name>', "the case's format, if not its extension").choices(READ_FORMATS),
    new Option('--raw-revision <n>', "override a RAW file's header").argParser(revision),
  ];
  for (const option of options) command.addOption(option.helpGroup('Reading the case:'));
  return addScaleOptions(command);
}

/** Reads the case as the flags say. Warnings go to standard error, unless `warn` takes them. */
export async function loadCase(
  path: string,
  options: CaseOptions,
  warn: Warn = printWarning,
): Promise<Network> {
  const { readCase } = await import('../shared/grid/formats/case-file.js');
  const { format, rawRevision, costs } = options;
  return applyScaleOptions(await readCase(path, { warn, format, rawRevision, costs }), options);
}
