/** Results and iterations as the run directory stores them. */
import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import type { SharedValue, Status } from '../../shared/algorithms/algorithm.js';
import type { Area } from '../../shared/grid/areas/area.js';
import type { ModelName, Solution } from '../../shared/grid/network/solution.js';
import { RADIANS_PER_DEGREE } from '../../shared/grid/network/units.js';
import { tielineVersion } from '../../shared/support/version.js';
import type { KnownGrid } from '../results/conclude.js';
import type { Iteration } from '../options.js';
import { finalPoint, type AnyPoint, type Result } from '../results/result.js';
import { RESULT_FORMAT, RESULT_VERSION } from './files.js';
import { headline } from './headline.js';
import type {
  InputSource,
  LogLine,
  StoredAgent,
  StoredResult,
  StoredSolution,
  StoredTable,
} from './stored.js';

/** MathOptInterface's names, which PowerModels reports. */
const TERMINATION: Record<Status, string> = {
  converged: 'LOCALLY_SOLVED',
  infeasible: 'LOCALLY_INFEASIBLE',
  iteration_limit: 'ITERATION_LIMIT',
  time_limit: 'TIME_LIMIT',
  diverged: 'NUMERICAL_ERROR',
  numerical_failure: 'NUMERICAL_ERROR',
  interrupted: 'INTERRUPTED',
};

export const sha256 = (data: string | Buffer): string =>
  createHash('sha256').update(data).digest('hex');

/** The hashes of the network as solved and, if it came from a plain file, of that file. */
export function describeInput(grid: KnownGrid, source: InputSource = {}): StoredResult['input'] {
  const { file } = source;
  const isPlain = file !== undefined && statSync(file, { throwIfNoEntry: false })?.isFile();
  return {
    name: grid.boundary.name,
    ...source,
    ...(isPlain && { file_sha256: sha256(readFileSync(file)) }),
    sha256: sha256(JSON.stringify(grid.whole?.network ?? grid.boundary)),
  };
}

export function encodeResult(
  result: Result<AnyPoint>,
  { boundary, whole }: KnownGrid,
  input: StoredResult['input'],
  given: Pick<StoredResult['settings'], 'time_limit' | 'warm_start'> = {},
): StoredResult {
  const { maxIterations, ...settings } = result.settings;
  const summary = headline(result);
  const point = finalPoint(result);
  const encode = (solution: Solution): StoredSolution =>
    encodeSolution(solution, boundary.baseMva, settings.model);
  const central = result.comparison?.central;
  const reference = central?.status === 'converged' ? encode(central.solution) : undefined;
  const unsolved = point ? 'UNKNOWN_RESULT_STATUS' : 'NO_SOLUTION';
  const pointStatus = result.status === 'converged' ? 'FEASIBLE_POINT' : unsolved;
  const named = whole?.network.buses.flatMap(({ id, name }) => (name ? [[id, name]] : [])) ?? [];
  return {
    format: RESULT_FORMAT,
    format_version: RESULT_VERSION,
    tieline_version: tielineVersion(),
    input,
    settings: { ...settings, max_iterations: maxIterations, ...given },
    optimizer: `tieline ${settings.algorithm}`,
    termination_status: TERMINATION[result.status],
    primal_status: pointStatus,
    dual_status: pointStatus,
    solve_time: result.seconds,
    objective_lb: summary.lower_bound ?? null,
    ...summary,
    agents: result.agents.map(({ area, solveSeconds, waitSeconds, shared }, k) => ({
      area,
      solve_seconds: solveSeconds,
      wait_seconds: waitSeconds,
      ...(whole && members(whole.areas[k])),
      shared,
    })),
    ...(named.length > 0 && { bus_names: Object.fromEntries(named) }),
    solution: point?.solution && encode(point.solution),
    central_solution: reference && { bus: reference.bus, gen: reference.gen },
  };
}

function members({ network, virtualGenerators }: Area): Pick<StoredAgent, 'buses' | 'generators'> {
  const dummies = new Set(virtualGenerators.map((gen) => gen.bus));
  return {
    buses: network.buses.map((bus) => bus.id).filter((id) => !dummies.has(id)),
    generators: network.generators.map((gen) => gen.id),
  };
}

/**
 * In PowerModels' units and signs. Its balance duals `lam_kcl_r` and `lam_kcl_i` are the negated
 * prices per unit, and every flow of a DC line enters the line. `lmp` is ours, in $/MWh.
 */
export function encodeSolution(solution: Solution, base: number, model: ModelName): StoredSolution {
  const times = (value: number | undefined, factor: number): number | undefined =>
    value === undefined ? undefined : value * factor;
  const perUnit = (power: number | undefined, sign = 1): number | undefined =>
    power === undefined ? undefined : (sign * power) / base;
  const table = <T extends { id: number }>(
    rows: T[],
    quantities: (row: T) => StoredTable[string],
  ): StoredTable => Object.fromEntries(rows.map((row) => [row.id, quantities(row)]));
  return {
    baseMVA: base,
    per_unit: true,
    multinetwork: false,
    multiinfrastructure: false,
    bus: table(solution.buses, ({ vm, va, price, reactivePrice }) => ({
      vm,
      va: times(va, RADIANS_PER_DEGREE),
      ...((model === 'soc' || model === 'qc') && { w: times(vm, vm ?? 0) }),
      lam_kcl_r: times(price, -base),
      lam_kcl_i: times(reactivePrice, -base),
      lmp: price,
    })),
    gen: table(solution.generators, ({ pg, qg }) => ({ pg: perUnit(pg), qg: perUnit(qg) })),
    branch: table(solution.branches, ({ pf, pt, qf, qt, wr, wi }) => ({
      pf: perUnit(pf),
      pt: perUnit(pt),
      qf: perUnit(qf),
      qt: perUnit(qt),
      wr,
      wi,
    })),
    dcline: table(solution.dcLines, ({ pf, pt, qf, qt }) => ({
      pf: perUnit(pf),
      pt: perUnit(pt, -1),
      qf: perUnit(qf, -1),
      qt: perUnit(qt, -1),
    })),
  };
}

export function encodeIteration(record: Iteration): LogLine {
  const { iteration, mismatch, objective, gap, seconds, messages, bytes, exchanges } = record;
  const figures = { iteration, mismatch, dual_residual: record.dualResidual, objective, gap };
  const line = { ...figures, seconds, messages, bytes, exchanges };
  // The standard figures come first, and no detail replaces one.
  return { ...line, ...record.details, ...line };
}

/** One figure of each shared variable, by area, then by neighbour, then by name. */
export function encodeShared(
  areas: Iteration['areas'],
  figure: keyof Pick<SharedValue, 'value' | 'dual'>,
): Record<string, Record<string, Record<string, number>>> {
  const byNeighbour = (shared: SharedValue[]): Record<string, Record<string, number>> => {
    const groups: Record<string, Record<string, number>> = Object.create(null);
    for (const entry of shared) (groups[entry.neighbour] ??= {})[entry.name] = entry[figure];
    return groups;
  };
  return Object.fromEntries(areas.map(({ area, shared = [] }) => [area, byNeighbour(shared)]));
}
