import type { Command } from 'commander';
import { writeAreasOptions } from '../../../library/options.js';
import { addAreaOptions, type AreaFlags } from '../../area-options.js';
import { addCaseOptions, loadCase, type CaseOptions } from '../../case-input.js';
import { eventLog } from '../../nats-options.js';
import { formatTable, print, printJson } from '../../output.js';

interface SplitFlags extends AreaFlags, CaseOptions {
  out: string;
  overwrite?: boolean;
  json?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('split')
    .description("write each area's own file, and the boundary file for the coordinator")
    .argument('<case>', 'the case file, or - for standard input')
    .requiredOption('--out <dir>', 'the folder for area-<id>.json and boundary.json');
  addAreaOptions(command)
    .option('--overwrite', 'replace the files of an earlier split in that folder')
    .option('--json', 'print one JSON object instead of the table');
  addCaseOptions(command).action(action);
}

async function action(path: string, flags: SplitFlags): Promise<void> {
  const { writeAreas } = await import('../../../library/areas.js');
  const options = { ...writeAreasOptions.pick(flags), onEvent: eventLog({}) };
  const network = await loadCase(path, flags);
  const { areas, boundary, files } = await writeAreas(flags.out, network, options);
  const tieLines = boundary.branches.length + boundary.dcLines.length;
  if (flags.json) return printJson({ areas: areas.length, tie_lines: tieLines, files });
  const rows = areas.map(({ id, network: own, virtualGenerators }, k) => [
    id,
    own.buses.length - virtualGenerators.length,
    own.generators.length,
    files.areas[k],
  ]);
  print(formatTable(['Area', 'Buses', 'Generators', 'File'], rows));
  print(`\nTie-lines: ${tieLines}, in ${files.boundary}`);
}
