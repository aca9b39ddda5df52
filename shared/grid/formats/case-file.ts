/** Case files of any format. All but the MATPOWER text format load on demand. */
import { InputError, locate, type Warn } from '../../support/errors.js';
import { requireChoice } from '../../support/option-checks.js';
import type { Network } from '../network/network.js';
import { formatOfPath, READ_FORMATS, WRITE_FORMATS } from './case-formats.js';
import type { CaseFormat, WriteFormat } from './case-formats.js';
import { nameFromFile } from './conventions.js';
import { decodeText } from '../../support/encoding.js';
import { formatMatpower, parseMatpower } from './matpower/index.js';
import { readBytes, sourceName, STANDARD_STREAM } from '../../support/source.js';

export interface ReadCaseOptions {
  /** Told of each repair, assumption and omission. */
  warn?: Warn;
  /** By default the extension decides, or else the content. */
  format?: CaseFormat;
  /** The revision of a RAW file whose header is wrong or silent. */
  rawRevision?: number;
  /** The path of a CSV file of costs. Without one, a RAW file's generators cost 1 $/MWh. */
  costs?: string;
}

export interface WriteCaseOptions {
  /** Told of all that the format cannot keep. */
  warn?: Warn;
  /** By default the extension decides. */
  format?: WriteFormat;
  /** 33, the default, or 35. */
  rawRevision?: number;
  /** The path of a CSV file to write the costs to as well, since RAW has none. */
  costs?: string;
}

/** Reads and validates a case, which may be gzipped. The path `-` is standard input. */
export async function readCase(path: string, options: ReadCaseOptions = {}): Promise<Network> {
  const { warn, costs } = options;
  if (path === STANDARD_STREAM && costs === STANDARD_STREAM) {
    throw new InputError('the case and the costs cannot both come from standard input');
  }
  const [network, format] = await parseCase(await readBytes(path), path, options);
  if (costs !== undefined) {
    return (await import('./csv/costs.js')).withCostsFromCsv(network, costs, { warn });
  }
  const { generators } = network;
  if (generators.length === 0 || generators.some((gen) => gen.cost)) return network;

  const meaning =
    format === 'raw'
      ? 'RAW has none, so EVERY GENERATOR COSTS 1 $/MWh and an optimum only minimizes losses'
      : 'every feasible dispatch is optimal, at 0 $/h';
  warn?.(
    locate(`NO COSTS: ${meaning}; give them with --costs FILE.csv`, { file: sourceName(path) }),
  );
  if (format !== 'raw') return network;
  return {
    ...network,
    generators: generators.map((g) => ({
      ...g,
      cost: { kind: 'polynomial', coefficients: [0, 1] },
    })),
  };
}

async function parseCase(
  bytes: Buffer,
  path: string,
  { warn, rawRevision, format: given }: ReadCaseOptions,
): Promise<[Network, CaseFormat]> {
  const options = { file: sourceName(path), warn };
  requireChoice('the format', given, READ_FORMATS);
  const isMat = /^MATLAB \d.\d MAT-file/.test(bytes.toString('latin1', 0, 20));
  const named = given ?? (isMat ? 'mat' : formatOfPath(path, READ_FORMATS));
  if (named === 'mat') return [(await import('./matpower/mat.js')).parseMat(bytes, options), named];

  const text = decodeText(bytes, options);
  if (!/\S/.test(text)) throw new InputError('the file is empty', options);
  if (text.startsWith('PK\x03\x04')) {
    throw new InputError('this is a ZIP archive or a workbook; unpack or export it first', options);
  }
  const format = named ?? formatOfText(text);
  switch (format) {
    case 'm':
      return [parseMatpower(text, options), format];
    case 'json':
      return [(await import('./powermodels/read.js')).parsePowerModels(text, options), format];
    case 'raw': {
      const { parseRaw } = await import('./psse/read.js');
      return [parseRaw(text, { ...options, revision: rawRevision }), format];
    }
    case undefined:
      throw new InputError(
        'not a MATPOWER, PSS/E RAW or PowerModels JSON case; if it is one, name it with --format',
        options,
      );
  }
}

function formatOfText(text: string): WriteFormat | undefined {
  const start = text.slice(0, 1000).trimStart();
  if (start.startsWith('{')) return 'json';
  if (/^(@!|[01][ \t]*[, \t][ \t]*\d|,)/.test(start)) return 'raw';
  return /^(%|#|function\b)/.test(start) || /\bbus[ \t]*=/.test(text) ? 'm' : undefined;
}

/** The text of a case file. `path` gives the format, unless the options do, and the `.m` name. */
export async function formatCase(
  path: string,
  network: Network,
  { warn, rawRevision, costs, format = formatOfPath(path, WRITE_FORMATS) }: WriteCaseOptions = {},
): Promise<string> {
  const renumbered = [network.generators, network.branches, network.dcLines].some((table) =>
    table.some(({ id }, k) => id !== k + 1),
  );
  if (renumbered && (format === 'm' || format === 'raw')) {
    warn?.('generators, branches and DC lines are numbered by row here, so their indices change');
  }
  switch (format) {
    case 'm': {
      const functionName = path === STANDARD_STREAM ? undefined : nameFromFile(path);
      return formatMatpower(network, { warn, functionName });
    }
    case 'json':
      return (await import('./powermodels/write.js')).formatPowerModels(network, { warn });
    case 'raw': {
      const { formatRaw } = await import('./psse/write.js');
      return formatRaw(network, { warn, revision: rawRevision, costsKept: costs !== undefined });
    }
    default:
      throw new InputError('the name must end in .m, .raw or .json, or the format be given', {
        file: path,
      });
  }
}

/** Writes a case, gzipped if the name ends in `.gz`. It replaces an earlier file. */
export async function writeCase(
  path: string,
  network: Network,
  options: WriteCaseOptions = {},
): Promise<void> {
  const text = await formatCase(path, network, options);
  const { writeText } = await import('./sink.js');
  await writeText(path, text);
  if (options.costs !== undefined) await writeCosts(options.costs, network);
}

/** Writes the costs as a CSV file that `readCase` takes. */
export async function writeCosts(path: string, network: Network): Promise<void> {
  const { formatCostsCsv } = await import('./csv/costs.js');
  await (await import('./sink.js')).writeText(path, formatCostsCsv(network));
}
