/** Cutting a network into areas, and the files of a split. */
import type { AreaId, Boundary, Partition } from '../shared/grid/areas/area.js';
import * as assignment from '../shared/grid/areas/assign.js';
import * as cutting from '../shared/grid/areas/decompose.js';
import { partitionNetwork } from '../shared/grid/areas/partitioner/index.js';
import type { Network } from '../shared/grid/network/network.js';
import { areaChoice, expectKind, validated } from './arguments.js';
import { warnOption, type Warns, writeAreasOptions, type WriteAreasOptions } from './options.js';

/**
 * Gives the area of each bus: by a column of the case, by a count, or from a map or pairs.
 * @example const partition = assignAreas(network, 2);
 */
export function assignAreas(network: Network, choice: assignment.AreaChoice = 'area'): Partition {
  return typeof choice === 'number'
    ? partitionNetwork(validated(network), choice)
    : assignment.assignAreas(expectKind('network', network, ['buses']), choice);
}

/**
 * Reads the area of each bus from `bus,area` lines.
 * @example const partition = await readPartitionCsv('areas.csv');
 */
export async function readPartitionCsv(
  path: string,
  options?: Warns,
): Promise<Map<number, AreaId>> {
  const files = await import('../shared/grid/areas/partition-file.js');
  return files.readPartitionCsv(path, warnOption('readPartitionCsv', options));
}

/**
 * Cuts a network into what each agent knows, and the boundary that the coordinator knows.
 * @example const { areas, boundary } = decompose(network, assignAreas(network));
 */
export function decompose(network: Network, partition: Partition): cutting.Decomposition {
  return cutting.decompose(validated(network), partition);
}

/**
 * Cuts a network as `solve` does, and writes each area's file and `boundary.json`.
 * @example const { files } = await writeAreas('parts', network, { areas: 2 });
 */
export async function writeAreas(
  folder: string,
  network: Network,
  options?: WriteAreasOptions,
): Promise<cutting.Decomposition & { files: { areas: string[]; boundary: string } }> {
  const [valid, known] = [validated(network), writeAreasOptions('writeAreas', options)];
  const partition = await assignment.chooseAreas(valid, await areaChoice(valid, known), (message) =>
    known.onEvent?.({ level: 'info', event: 'areas_chosen', message }),
  );
  const parts = cutting.decompose(valid, partition);
  const { writeSplit } = await import('../shared/grid/areas/split.js');
  return { ...parts, files: writeSplit(folder, parts, known) };
}

/**
 * Reads the `boundary.json` of a split grid.
 * @example const boundary = await readBoundary('parts/boundary.json');
 */
export async function readBoundary(file: string): Promise<Boundary> {
  return (await import('../shared/grid/areas/area-file.js')).readBoundary(file);
}
