import { InputError } from '../../support/errors.js';
import { listSome } from '../network/warnings.js';
import type { Network } from '../network/network.js';
import { parseAreaId, type AreaId, type Partition } from './area.js';

/** A column of the case, a count to cut it into, or each bus's area as a map or as pairs. */
export type AreaChoice = 'area' | 'zone' | number | Iterable<readonly [bus: number, area: AreaId]>;

/** The area of every bus in service, with ids kept as given. Messages name `file`. */
export function assignAreas(
  network: Network,
  choice: Exclude<AreaChoice, number> = 'area',
  { file }: { file?: string } = {},
): Partition {
  const live = network.buses.filter((bus) => bus.type !== 'isolated');
  if (choice === 'area' || choice === 'zone') {
    const column = choice === 'area' ? 'area' : 'zone';
    return new Map(live.map((bus) => [bus.id, checkedAreaId(bus[column], bus.id)]));
  }
  if (typeof choice !== 'object' || !(Symbol.iterator in Object(choice))) {
    throw new InputError('areas must be "area", "zone", a count, a Map or [bus, area] pairs');
  }
  const given = readPairs(choice, file);
  const known = new Set(network.buses.map((bus) => bus.id));
  const unknown = [...given.keys()].filter((bus) => !known.has(bus));
  if (unknown.length > 0) {
    const problem = `the partition names ${listBuses(unknown)}, which the case does not have`;
    throw new InputError(`${problem}; is it for another case?`, { file });
  }
  const partition = new Map<number, AreaId>();
  const missing: number[] = [];
  for (const { id, extra } of live) {
    // The star point of a three-winding transformer is a bus that the case's author never numbered.
    const firstWinding = Number.parseInt(String(extra?.star_point_of), 10);
    const area = given.get(id) ?? given.get(firstWinding);
    if (area === undefined) missing.push(id);
    else partition.set(id, area);
  }
  if (missing.length > 0) {
    const problem = `the partition gives no area for ${listBuses(missing)}`;
    throw new InputError(`${problem}; every bus in service needs one`, { file });
  }
  return partition;
}

/** Any choice of areas. With none made, a case of one area is cut into several, and `say` hears. */
export async function chooseAreas(
  network: Network,
  choice: AreaChoice | undefined,
  say: (message: string) => void,
): Promise<Partition> {
  if (typeof choice !== 'number') {
    const partition = assignAreas(network, choice);
    const isCut = new Set(partition.values()).size > 1;
    if (choice !== undefined || isCut || partition.size < 2) return partition;
  }
  const { partitionNetwork, suggestAreaCount } = await import('./partitioner/index.js');
  if (typeof choice === 'number') return partitionNetwork(network, choice);
  const count = suggestAreaCount(network);
  say(`the case has one area, so it is cut into ${count} areas; --areas N sets the count`);
  return partitionNetwork(network, count);
}

function readPairs(pairs: Iterable<readonly [number, AreaId]>, file?: string): Partition {
  const given = new Map<number, AreaId>();
  for (const pair of pairs) {
    if (!Array.isArray(pair) || !Number.isInteger(pair[0])) {
      throw new InputError(`${JSON.stringify(pair)} is not a [bus number, area] pair`, { file });
    }
    const bus: number = pair[0];
    const area = checkedAreaId(pair[1], bus, file);
    const earlier = given.get(bus);
    if (earlier !== undefined && earlier !== area) {
      throw new InputError(`bus ${bus} is in both area ${earlier} and area ${area}`, { file });
    }
    given.set(bus, area);
  }
  return given;
}

function checkedAreaId(area: unknown, bus: number, file?: string): AreaId {
  if (typeof area === 'number' && Number.isSafeInteger(area)) return area + 0;
  if (typeof area === 'string' && area.trim() !== '') return parseAreaId(area);
  const problem = `the area of bus ${bus} must be a whole number or a name, not "${String(area)}"`;
  throw new InputError(problem, { file });
}

function listBuses(ids: number[]): string {
  return `${ids.length === 1 ? 'bus' : 'buses'} ${listSome(ids)}`;
}
