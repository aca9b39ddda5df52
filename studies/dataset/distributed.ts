/** The distributed solve of a sample, and what is stored of it. */
import { chooseMethod } from '../../coordinator/options.js';
import { solve } from '../../coordinator/solve.js';
import type { Status } from '../../shared/algorithms/algorithm.js';
import { DEFAULT_ALGORITHM } from '../../shared/algorithms/registry.js';
import type { AreaId, Partition } from '../../shared/grid/areas/area.js';
import { chooseAreas } from '../../shared/grid/areas/assign.js';
import { decompose } from '../../shared/grid/areas/decompose.js';
import { InputError } from '../../shared/support/errors.js';
import { buildOverlappingArea } from '../../shared/model/problems/overlapping-area.js';
import type { Network } from '../../shared/grid/network/network.js';
import type { SolverName } from '../../shared/numerics/solver/local-solver.js';
import type { DatasetModel } from './layout.js';
import type { DistributedOptions, Settings } from './options.js';

/** One area's copy of a variable that it shares with a neighbour. */
export interface SharedColumn {
  area: AreaId;
  neighbour: AreaId;
  name: string;
}

export type SharedColumns = Partial<Record<DatasetModel, SharedColumn[]>>;

export interface DistributedPlan {
  partition: Partition;
  algorithm: string;
  solver: SolverName;
  tolerance: number;
  maxIterations: number;
  columns: SharedColumns;
}

export interface DistributedOutcome {
  status: Status;
  iterations: number;
  /** NaN stands for a copy whose tie-line is out, and for a penalty that was not learned. */
  agreed?: { objective: number; mismatch: number } & Record<
    'value' | 'dual' | 'penalty',
    Float64Array
  >;
}

/** The algorithms in which areas keep no copies of their neighbours' variables. */
const WITHOUT_COPIES = ['central', 'ipm'];

export async function planDistributed(
  network: Network,
  { areas: choice, algorithm = DEFAULT_ALGORITHM, tolerance, maxIterations }: DistributedOptions,
  { models, solver }: Settings,
): Promise<DistributedPlan> {
  if (WITHOUT_COPIES.includes(algorithm)) {
    throw new InputError(`${algorithm} has no shared variables to store; choose one such as admm`);
  }
  const [{ settings }] = await Promise.all(
    models.map((model) => chooseMethod({ model, algorithm, solver, tolerance, maxIterations })),
  );
  const partition = await chooseAreas(network, choice, () => undefined);
  const { areas, boundary } = decompose(network, partition);
  if (boundary.buses.length === 0) {
    throw new InputError('the partition has no tie-line, so its areas would share nothing');
  }
  const columnsIn = (model: DatasetModel): SharedColumn[] =>
    areas.flatMap((area) =>
      buildOverlappingArea(area, model).links.flatMap(({ neighbour, couplings }) =>
        couplings.map(({ name }) => ({ area: area.id, neighbour, name })),
      ),
    );
  return {
    ...{ partition, algorithm, solver },
    tolerance: settings.tolerance,
    maxIterations: settings.maxIterations,
    columns: Object.fromEntries(models.map((model) => [model, columnsIn(model)])),
  };
}

export async function solveDistributed(
  network: Network,
  model: DatasetModel,
  { partition, columns: allColumns, ...method }: DistributedPlan,
): Promise<DistributedOutcome> {
  const result = await solve(network, { ...method, model, areas: partition, threads: 1 });
  const { status, iterations } = result;
  if (result.status !== 'converged') return { status, iterations };

  const keyOf = ({ area, neighbour, name }: SharedColumn): string =>
    JSON.stringify([area, neighbour, name]);
  const copies = new Map(
    result.agents.flatMap(({ area, shared }) =>
      shared.map((copy) => [keyOf({ ...copy, area }), copy]),
    ),
  );
  const found = (allColumns[model] ?? []).map((column) => copies.get(keyOf(column)));
  const agreed = {
    objective: result.objective,
    mismatch: result.mismatch,
    value: Float64Array.from(found, (copy) => copy?.value ?? NaN),
    dual: Float64Array.from(found, (copy) => copy?.dual ?? NaN),
    penalty: Float64Array.from(found, (copy) => copy?.penalty ?? NaN),
  };
  return { status, iterations, agreed };
}
