import { parseAreaId, type AreaId, type Partition } from './area.js';
import { InputError, type Warn } from '../../support/errors.js';
import { Warnings, quote } from '../network/warnings.js';
import { readCsv } from '../formats/csv/read.js';
import { csvRow } from '../formats/csv/write.js';

const BUS_COLUMN = /^(bus|node)(i|id|no|nr|num|number)?$/;
const AREA_COLUMNS = [/^(bus)?area(i|id|no|nr|num|number)?$/, /^(area|part|region|zone|cluster)/];

/**
 * The area of each bus, from rows of `bus,area`. A header may put the columns in another order,
 * among others. Whether the buses are those of a case is for the caller to check.
 */
export async function readPartitionCsv(
  path: string,
  { warn }: { warn?: Warn } = {},
): Promise<Map<number, AreaId>> {
  const table = await readCsv(path, (names) => names.some((name) => BUS_COLUMN.test(name)), warn);
  const { file } = table;
  const names = table.header?.cells ?? [];
  const columnOf = (pattern: RegExp): number => names.findIndex((name) => pattern.test(name));
  const namedArea = AREA_COLUMNS.map(columnOf).find((column) => column >= 0);
  const busColumn = columnOf(BUS_COLUMN) >= 0 ? columnOf(BUS_COLUMN) : Number(namedArea === 0);
  const areaColumn = namedArea ?? Number(busColumn === 0);

  const warnings = new Warnings();
  const partition = new Map<number, AreaId>();
  for (const { cells, line } of table.rows) {
    const fail = (problem: string): never => {
      throw new InputError(problem, { file, line });
    };
    const [busText = '', areaText = ''] = [cells[busColumn], cells[areaColumn]];
    const bus = table.numberIn(busText);
    if (!Number.isSafeInteger(bus) || bus < 0) {
      fail(`expected a bus number, found ${quote(busText)}; each row is "bus,area"`);
    }
    if (areaText === '') fail(`bus ${bus} has no area; each row is "bus,area"`);
    if (cells.length > (namedArea === undefined ? 2 : names.length)) {
      fail(`expected "bus,area", found ${cells.length} cells; name the columns in a header`);
    }
    // Spreadsheets and data frames write whole numbers as 2.0, 2,00 or 2.000e+00.
    const number = /[.,]\d/.test(areaText) ? table.numberIn(areaText) : NaN;
    const area = Number.isSafeInteger(number) ? number + 0 : parseAreaId(areaText);
    const earlier = partition.get(bus);
    if (earlier === area) warnings.add('listed more than once', `bus ${bus}`);
    else if (earlier !== undefined) {
      fail(`bus ${bus} is in area ${quote(`${area}`)} here and in ${quote(`${earlier}`)} above`);
    }
    partition.set(bus, area);
  }
  warnings.report({ file, warn });
  return partition;
}

/** Rows of `bus,area` without a header, as PowerModelsADA reads them. */
export function formatPartitionCsv(partition: Partition): string {
  return Array.from(partition, csvRow).join('');
}
