import { Option, type Command } from 'commander';
import { InputError } from '../../../shared/support/errors.js';
import { formatOfPath, WRITE_FORMATS } from '../../../shared/grid/formats/case-formats.js';
import { addCaseOptions, loadCase, type CaseOptions } from '../../case-input.js';
import { prepareOutputs } from '../../output-files.js';
import { print, printJson, warnInto } from '../../output.js';

const TARGETS = [...WRITE_FORMATS, 'raw33', 'raw35'] as const;

interface Flags extends CaseOptions {
  to?: (typeof TARGETS)[number];
  writeCosts?: string;
  overwrite?: boolean;
  json?: boolean;
}

export function register(program: Command): void {
  const to = new Option('--to <format>', "if not the output's extension; raw is raw33");
  const command = program
    .command('convert')
    .description('convert a case among MATPOWER .m, PSS/E .raw and PowerModels .json')
    .argument('<in>', 'the case file, or - for standard input')
    .argument('<out>', 'the file to write, or - for standard output')
    .addOption(to.choices(TARGETS))
    .option('--write-costs <file.csv>', 'also write the costs, which RAW cannot hold')
    .option('--overwrite', 'let an output replace an input')
    .option('--json', 'print one JSON object instead of the summary');
  addCaseOptions(command).action(convert);
}

async function convert(input: string, output: string, flags: Flags): Promise<void> {
  const format = formatOfPath(flags.to ? `.${flags.to.replace(/\d+/, '')}` : output, WRITE_FORMATS);
  if (format === undefined) {
    throw new InputError('name the output .m, .raw or .json, or give --to', { file: output });
  }
  if (output === '-' && flags.json) throw new InputError('--json needs a file as the output');
  if (flags.writeCosts === '-') throw new InputError('--write-costs needs a file');
  const inputs = flags.overwrite ? [] : [input, flags.costs];
  prepareOutputs([output === '-' ? undefined : output, flags.writeCosts], inputs);

  const warnings: string[] = [];
  const network = await loadCase(input, flags, warnings);
  const rawRevision = flags.to === 'raw35' ? 35 : 33;
  const options = { warn: warnInto(warnings), format, rawRevision, costs: flags.writeCosts };
  if (output === '-') {
    const { formatCase, writeCosts } = await import('../../../shared/grid/formats/case-file.js');
    print((await formatCase(output, network, options)).trimEnd());
    if (flags.writeCosts !== undefined) await writeCosts(flags.writeCosts, network);
    return;
  }

  const { writeCase } = await import('../../../library/cases.js');
  await writeCase(output, network, options);
  const counts = {
    buses: network.buses.length,
    generators: network.generators.length,
    branches: network.branches.length,
    dc_lines: network.dcLines.length,
  };
  if (flags.json) return printJson({ out: output, format, ...counts, warnings });
  const { buses, generators, branches, dc_lines } = counts;
  print(
    `Wrote ${output}: ${buses} buses, ${generators} generators, ${branches} branches, ${dc_lines} DC lines`,
  );
}
