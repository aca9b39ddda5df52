import type { Command } from 'commander';
import { addCaseOptions, loadCase, type CaseOptions } from '../../case-input.js';
import { prepareOutputs } from '../../output-files.js';
import { fixed, note, positiveInteger, print, printJson, warn } from '../../output.js';

interface Flags extends CaseOptions {
  areas?: number;
  out: string;
  json?: boolean;
}

/** Above this the user hears that the grid did not divide evenly. */
const NOTABLE_IMBALANCE = 1.1;

export function register(program: Command): void {
  const command = program
    .command('partition')
    .description('cut a case into connected areas of similar size')
    .argument('<case>', 'the case file')
    .option('--areas <count>', 'how many areas (default: by the size of the case)', positiveInteger)
    .requiredOption('--out <file>', 'the CSV of bus,area rows to write')
    .option('--json', 'print one JSON object instead of the summary');
  addCaseOptions(command).action(partition);
}

async function partition(path: string, flags: Flags): Promise<void> {
  const [network, { assignAreas }, partitioner, { formatPartitionCsv }, { writeText }] =
    await Promise.all([
      loadCase(path, flags),
      import('../../../library/areas.js'),
      import('../../../shared/grid/areas/partitioner/index.js'),
      import('../../../shared/grid/areas/partition-file.js'),
      import('../../../shared/grid/formats/sink.js'),
    ]);
  prepareOutputs([flags.out === '-' ? undefined : flags.out], [path]);
  const count = flags.areas ?? partitioner.suggestAreaCount(network);
  if (flags.areas === undefined) note(`Making ${count} areas; --areas sets another count.`);
  const areaOf = assignAreas(network, count) as Map<number, number>;
  await writeText(flags.out, formatPartitionCsv(areaOf));

  const { areas, edgeCut, imbalance } = partitioner.partitionQuality(network, areaOf);
  if (imbalance > NOTABLE_IMBALANCE) {
    warn(`found no even cut into ${areas} connected areas; another count may divide better`);
  }
  if (flags.json) return printJson({ areas, edge_cut: edgeCut, imbalance });
  print(`Areas      ${areas}, written to ${flags.out}`);
  print(`Edge cut   ${edgeCut} pairs of buses`);
  print(`Imbalance  ${fixed(imbalance, 3)} (largest area over mean)`);
}
