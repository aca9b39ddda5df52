/** PGLearn's `case.json`: the network as arrays, the sampler's settings, and the nominal optima. */
import type { Warn } from '../../shared/support/errors.js';
import { positionsById } from '../../shared/grid/network/by-id.js';
import { evaluateCost } from '../../shared/grid/network/cost.js';
import type { Generator, Network } from '../../shared/grid/network/network.js';
import { RADIANS_PER_DEGREE } from '../../shared/grid/network/units.js';
import { ADMITTANCES, branchAdmittance } from '../../shared/grid/network/admittance.js';
import { mapValues } from '../../shared/support/collections.js';
import { loadsOf } from '../scenarios/scenario.js';
import { type Arrays, FORMULATION, type Shapes } from './layout.js';
import { metaOf } from './record.js';
import type { Recipe } from './sample-maker.js';
import type { ScenarioSolver } from './scenario-solver.js';

export async function formatCase(recipe: Recipe, solvers: ScenarioSolver[]): Promise<string> {
  const document: Record<string, unknown> = {
    config: configOf(recipe),
    data: dataOf(recipe.network),
  };
  for (const solver of solvers) {
    const outcome = await solver.solve({ loads: [], outages: [] });
    document[FORMULATION[solver.model]] = {
      meta: metaOf(solver.model, outcome),
      primal: nested(outcome.optimum?.primal ?? {}, solver.shapes('primal')),
      dual: nested(outcome.optimum?.dual ?? {}, solver.shapes('dual')),
    };
  }
  return `${toJson(document)}\n`;
}

/** Says what of the network `case.json` cannot describe. The samples are solved with all of it. */
export function warnOfOmissions(
  { buses, generators, dcLines }: Network,
  solvers: ScenarioSolver[],
  warn?: Warn,
): void {
  const stores = (dual: string): boolean => solvers.some((solver) => dual in solver.shapes('dual'));
  const omissions = {
    'DC lines': dcLines.length > 0,
    'a reference bus in each island': buses.filter((bus) => bus.type === 'reference').length > 1,
    'costs that are not quadratic': generators.some(({ cost }) =>
      cost?.kind === 'piecewise'
        ? cost.points.length > 2
        : cost?.coefficients.slice(3).some((c) => c !== 0),
    ),
    'reactive costs':
      stores('qg') && generators.some(({ reactiveCost }) => evaluateCost(reactiveCost, 1) !== 0),
    'capability curves': stores('capability'),
    'the power factor of dispatchable loads': stores('power_factor'),
  };
  const found = Object.keys(omissions).filter((name) => omissions[name as keyof typeof omissions]);
  if (found.length === 0) return;
  warn?.(
    `PGLearn's case.json has no place for ${found.join(', ')}; the samples are solved with them, and network.json holds them`,
  );
}

function configOf({ network, models, sampling, solver }: Recipe): object {
  const [l, u] = sampling.loadRange;
  const noise_type = sampling.noise === 'uniform' ? 'ScaledUniform' : 'ScaledLogNormal';
  const formulations = models.map((model) => [
    FORMULATION[model],
    { type: FORMULATION[model], solver: { name: solver } },
  ]);
  return {
    pglib_case: network.name,
    sampler: {
      load: { noise_type, l, u, sigma: sampling.sigma },
      status: { type: sampling.outages === 'none' ? 'Full' : 'NMinus1' },
    },
    OPF: Object.fromEntries(formulations),
  };
}

/** Per unit and in radians. Components are numbered by their position, from 1. */
function dataOf(network: Network): object {
  const { buses, generators, branches, baseMva } = network;
  const loads = loadsOf(network);
  const positions = positionsById(buses);
  const numberOf = (bus: number): number => (positions.get(bus) as number) + 1;
  const [from, to] = (['from', 'to'] as const).map((end) =>
    branches.map((line) => numberOf(line[end])),
  );
  const generatorBuses = generators.map(({ bus }) => numberOf(bus));
  const byBus = (busNumbers: number[]): number[][] => {
    const lists = buses.map((): number[] => []);
    busNumbers.forEach((bus, k) => lists[bus - 1].push(k + 1));
    return lists;
  };
  const perUnit = <Key extends string>(rows: Record<Key, number>[], key: Key): number[] =>
    rows.map((row) => row[key] / baseMva);
  const costs = generators.map(quadraticCost);
  const admittances = branches.map(branchAdmittance);
  return {
    case: network.name,
    base_mva: baseMva,
    ...{ N: buses.length, E: branches.length, G: generators.length, L: loads.length },
    A: sparse(
      branches.length,
      buses.length,
      branches.flatMap((_, e): Entry[] => [
        [e + 1, from[e], 1],
        [e + 1, to[e], -1],
      ]),
    ),
    Ag: sparse(
      buses.length,
      generators.length,
      generatorBuses.map((bus, g) => [bus, g + 1, 1]),
    ),

    vnom: buses.map(({ baseKv }) => baseKv),
    vmin: buses.map(({ vmin }) => vmin),
    vmax: buses.map(({ vmax }) => vmax),
    gs: perUnit(buses, 'gs'),
    bs: perUnit(buses, 'bs'),
    bus_arcs_fr: byBus(from),
    bus_arcs_to: byBus(to),
    bus_gens: byBus(generatorBuses),
    bus_loads: byBus(loads.map(({ bus }) => numberOf(bus))),
    ref_bus: buses.findIndex(({ type }) => type === 'reference') + 1,
    pd: perUnit(loads, 'pd'),
    qd: perUnit(loads, 'qd'),

    pgmin: perUnit(generators, 'pmin'),
    pgmax: perUnit(generators, 'pmax'),
    qgmin: perUnit(generators, 'qmin'),
    qgmax: perUnit(generators, 'qmax'),
    ...Object.fromEntries(
      [0, 1, 2].map((order) => [`c${order}`, costs.map((c) => (c[order] ?? 0) * baseMva ** order)]),
    ),
    gen_status: generators.map(() => true),
    rmin: generators.map(() => 0),
    rmax: generators.map(() => 0),
    reserve_requirement: 0,

    bus_fr: from,
    bus_to: to,
    ...Object.fromEntries(ADMITTANCES.map((name) => [name, admittances.map((y) => y[name])])),
    smax: perUnit(branches, 'rateA'),
    dvamin: branches.map(({ angmin }) => angmin * RADIANS_PER_DEGREE),
    dvamax: branches.map(({ angmax }) => angmax * RADIANS_PER_DEGREE),
    branch_status: branches.map(() => true),
  };
}

/** Lowest order first. A piecewise curve becomes the line through its first and last points. */
function quadraticCost({ cost }: Generator): number[] {
  if (cost?.kind !== 'piecewise') return cost?.coefficients ?? [];
  const [first, last] = [cost.points[0], cost.points[cost.points.length - 1]];
  const slope = (last.cost - first.cost) / (last.power - first.power);
  return [first.cost - slope * first.power, slope];
}

type Entry = [row: number, column: number, value: number];

/** Julia's triplets, column after column. */
function sparse(rows: number, columns: number, entries: Entry[]): object {
  entries.sort((a, b) => a[1] - b[1] || a[0] - b[0]);
  const [I, J, V] = [0, 1, 2].map((part) => entries.map((entry) => entry[part]));
  return { I, J, V, M: rows, N: columns };
}

function nested(arrays: Arrays, shapes: Shapes): Record<string, unknown> {
  return mapValues(arrays, (values, name) => {
    const [height, width] = shapes[name];
    if (height === undefined) return values[0];
    if (width === undefined) return [...values];
    return Array.from({ length: height }, (_, k) => [
      ...values.subarray(k * width, (k + 1) * width),
    ]);
  });
}

/** Keys whose numbers count or index something. */
const WHOLE = /^(?:[NEGLIJM]|bus_\w+|ref_bus)$/;

/**
 * JSON in which a real number looks like one, since Python's readers take their element type from
 * that. An absent limit is `1e999`, which is valid JSON and reads as infinity.
 */
function toJson(value: unknown, key = ''): string {
  if (Array.isArray(value)) return `[${value.map((item) => toJson(item, key)).join(',')}]`;
  if (typeof value === 'object' && value !== null) {
    const fields = Object.entries(value).map(([name, field]) => `"${name}":${toJson(field, name)}`);
    return `{${fields.join(',')}}`;
  }
  if (typeof value !== 'number' || WHOLE.test(key)) return JSON.stringify(value);
  if (Math.abs(value) === Infinity) return value > 0 ? '1e999' : '-1e999';
  return Number.isSafeInteger(value) ? `${value}.0` : JSON.stringify(value);
}
