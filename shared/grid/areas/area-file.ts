/** The files of a split grid: one for each operator, and the boundary for the coordinator. */
import { createHash } from 'node:crypto';
import { decodeText, percentEscape } from '../../support/encoding.js';
import { readBytes } from '../../support/source.js';
import { formatTables, JsonDocument } from '../../support/json-document.js';
import { inService } from '../network/in-service.js';
import type { Branch, Cost, DcLine } from '../network/network.js';
import { validateCost } from '../network/validate-cost.js';
import { endsOf } from '../network/topology.js';
import * as schema from './area-schema.js';
import { compareAreaIds, type Area, type AreaId, type Boundary } from './area.js';
import { addDummyBus } from './decompose.js';

const AREA_FORMAT = 'tieline-area';
const BOUNDARY_FORMAT = 'tieline-boundary';
const FORMAT_VERSION = 1;

export function areaToJson({ id, network, virtualGenerators }: Area): string {
  const owners = new Map(virtualGenerators.map((gen) => [gen.bus, gen.area]));
  const ownBuses = network.buses.filter((bus) => !owners.has(bus.id));
  const farBuses = network.buses
    .filter((bus) => owners.has(bus.id))
    .map((bus) => ({ ...bus, area: owners.get(bus.id) }));
  return formatTables({
    format: AREA_FORMAT,
    format_version: FORMAT_VERSION,
    area: id,
    name: network.name,
    baseMva: network.baseMva,
    buses: schema.toRows(schema.busRow, ownBuses),
    generators: schema.toRows(schema.generatorRow, network.generators),
    branches: schema.toRows(schema.branchRow, network.branches),
    dcLines: schema.toRows(schema.dcLineRow, network.dcLines),
    farBuses: schema.toRows(schema.boundaryBusRow, farBuses),
  });
}

/** Reads an area file, leaving out whatever its operator has taken out of service. */
export function areaFromJson(text: string, { file }: { file?: string } = {}): Area {
  const document = new JsonDocument(text, file);
  document.checkFormat(AREA_FORMAT, FORMAT_VERSION);
  const data = document.parse(schema.areaFile);
  const { name, baseMva, buses, generators, branches, dcLines, farBuses } = data;
  checkTables(document, { buses, generators, branches, dcLines, farBuses });

  const own = new Set(buses.map((bus) => bus.id));
  const known = new Set([...own, ...farBuses.map((bus) => bus.id)]);
  farBuses.forEach((bus, row) => {
    if (own.has(bus.id) || bus.area === data.area) {
      throw document.error(['farBuses', row], 'belongs to this area; list it under buses only');
    }
  });
  generators.forEach((gen, row) => {
    if (own.has(gen.bus)) return;
    throw document.error(['generators', row, 'bus'], `is ${gen.bus}, not a bus of this area`);
  });
  checkLines(document, data, known, ({ from, to }) =>
    own.has(from) || own.has(to) ? undefined : 'has neither end in this area',
  );

  const network = { name, baseMva, buses, generators, branches, dcLines };
  const whole: Area = { id: data.area, network, virtualGenerators: [] };
  for (const bus of farBuses) addDummyBus(whole, bus);
  return withoutIdleParts(whole);
}

export function boundaryToJson(boundary: Boundary): string {
  return formatTables({
    format: BOUNDARY_FORMAT,
    format_version: FORMAT_VERSION,
    name: boundary.name,
    baseMva: boundary.baseMva,
    areas: boundary.areas,
    buses: schema.toRows(schema.boundaryBusRow, boundary.buses),
    branches: schema.toRows(schema.branchRow, boundary.branches),
    dcLines: schema.toRows(schema.dcLineRow, boundary.dcLines),
  });
}

/** Reads a boundary file, leaving out tie-lines that are out of service. */
export function boundaryFromJson(text: string, { file }: { file?: string } = {}): Boundary {
  const document = new JsonDocument(text, file);
  document.checkFormat(BOUNDARY_FORMAT, FORMAT_VERSION);
  const data = document.parse(schema.boundaryFile);
  checkTables(document, { buses: data.buses, branches: data.branches, dcLines: data.dcLines });

  const areas = new Set<AreaId>();
  data.areas.forEach((area, row) => {
    if (areas.has(area)) throw document.error(['areas', row], `repeats area ${area}`);
    areas.add(area);
  });
  data.buses.forEach(({ area }, row) => {
    if (areas.has(area)) return;
    throw document.error(['buses', row, 'area'], `is ${area}, which is not among the areas`);
  });
  const owners = new Map(data.buses.map((bus) => [bus.id, bus.area]));
  checkLines(document, data, owners, ({ from, to }) =>
    owners.get(from) === owners.get(to) ? 'has both ends in one area' : undefined,
  );

  const branches = data.branches.filter((line) => line.inService);
  const dcLines = data.dcLines.filter((line) => line.inService);
  const ends = endsOf(branches, dcLines);
  return {
    name: data.name,
    baseMva: data.baseMva,
    areas: data.areas.toSorted(compareAreaIds),
    buses: data.buses.filter((bus) => ends.has(bus.id)),
    branches,
    dcLines,
  };
}

export async function readBoundary(file: string): Promise<Boundary> {
  return boundaryFromJson(decodeText(await readBytes(file)), { file });
}

/** `area-<id>.json`, with each character of a name that a file system or shell may mind escaped. */
export function areaFileName(id: AreaId): string {
  const escaped = percentEscape(String(id), /[^\p{L}\p{N}_-]/gu);
  if (Buffer.byteLength(escaped) <= 200) return `area-${escaped}.json`;
  const digest = createHash('sha256').update(String(id)).digest('hex');
  return `area-${[...escaped].slice(0, 40).join('')}.${digest.slice(0, 16)}.json`;
}

function withoutIdleParts(area: Area): Area {
  const network = inService(area.network);
  const ends = endsOf(network.branches, network.dcLines);
  const idle = new Set(area.virtualGenerators.map((gen) => gen.bus).filter((id) => !ends.has(id)));
  return {
    id: area.id,
    network: { ...network, buses: network.buses.filter((bus) => !idle.has(bus.id)) },
    virtualGenerators: area.virtualGenerators.filter((gen) => !idle.has(gen.bus)),
  };
}

const RANGES = [
  ['vmin', 'vmax'],
  ['pmin', 'pmax'],
  ['qmin', 'qmax'],
  ['angmin', 'angmax'],
  ['qminFrom', 'qmaxFrom'],
  ['qminTo', 'qmaxTo'],
] as const;

type Row = { id: number; cost?: Cost; reactiveCost?: Cost } & {
  [limit in (typeof RANGES)[number][number]]?: number;
};

/** What holds for a row of any table: a unique id, limits in order, and convex cost curves. */
function checkTables(document: JsonDocument, tables: Record<string, Row[]>): void {
  for (const [table, rows] of Object.entries(tables)) {
    const ids = new Set<number>();
    rows.forEach((row, index) => {
      if (ids.has(row.id)) throw document.error([table, index, 'id'], `repeats id ${row.id}`);
      ids.add(row.id);
      for (const [low, high] of RANGES) {
        if ((row[low] ?? -Infinity) <= (row[high] ?? Infinity)) continue;
        throw document.error([table, index, low], `is ${row[low]}, above ${high} ${row[high]}`);
      }
      for (const field of ['cost', 'reactiveCost'] as const) {
        const cost = row[field];
        if (cost === undefined) continue;
        row[field] = validateCost(cost, true, {
          fail: (problem) => {
            throw document.error([table, index, field], `is invalid: ${problem}`);
          },
          // Only repeated points and rounding are repaired, which leaves the curve as it was meant.
          repaired: () => undefined,
        });
      }
    });
  }
}

function checkLines(
  document: JsonDocument,
  lines: Pick<Boundary, 'branches' | 'dcLines'>,
  buses: { has(bus: number): boolean },
  misplaced: (line: Branch | DcLine) => string | undefined,
): void {
  for (const table of ['branches', 'dcLines'] as const) {
    lines[table].forEach((line, row) => {
      for (const end of ['from', 'to'] as const) {
        if (buses.has(line[end])) continue;
        throw document.error([table, row, end], `is ${line[end]}, a bus that the file lacks`);
      }
      if (line.from === line.to) throw document.error([table, row], 'has both ends at one bus');
      const problem = misplaced(line) ?? ('x' in line ? branchProblem(line) : undefined);
      if (problem !== undefined) throw document.error([table, row], problem);
    });
  }
}

function branchProblem({ inService, r, x, tap, rateA }: Branch): string | undefined {
  if (inService && r === 0 && x === 0) return 'has no impedance; give it r or x';
  if (tap <= 0) return 'needs a positive tap; a line has tap 1';
  return rateA <= 0 ? 'needs a positive rateA, or null for no limit' : undefined;
}
