import { byId } from '../network/by-id.js';
import { evaluateCost } from '../network/cost.js';
import { inService } from '../network/in-service.js';
import type { Network } from '../network/network.js';
import type { BusSolution, Solution } from '../network/solution.js';
import { islands } from '../network/topology.js';
import { RADIANS_PER_DEGREE } from '../network/units.js';
import { type Residuals, summarize } from './check.js';
import type { ComponentKind } from './families.js';
import { lookUp } from './operating-point.js';

type Quantity = 'vm' | 'va' | 'pg' | 'qg' | 'pf' | 'pt' | 'qf' | 'qt';
type Row = { id: number } & Partial<Record<Quantity, number>>;

export interface QuantityErrors extends Residuals {
  quantity: string;
}

/** Absolute differences, per unit and in radians, of each quantity that both solutions have. */
export interface SolutionErrors {
  quantities: QuantityErrors[];
  /** $/h. */
  cost: number;
  otherCost: number;
}

/** $/h of the generators and DC lines that the solution lists. */
export function dispatchCost(network: Network, solution: Solution): number {
  const generators = byId(network.generators);
  const dcLines = byId(network.dcLines);
  let total = 0;
  for (const { id, pg, qg } of solution.generators) {
    const { cost, reactiveCost } = generators.get(id) ?? {};
    total += evaluateCost(cost, pg) + (qg === undefined ? 0 : evaluateCost(reactiveCost, qg));
  }
  for (const { id, pf } of solution.dcLines) total += evaluateCost(dcLines.get(id)?.cost, pf);
  return total;
}

/** The buses with their angles measured from the reference bus of their island. */
function fromReference(network: Network, solution: Solution): BusSolution[] {
  const solved = lookUp(solution.buses, 'bus');
  const buses = byId(network.buses);
  return islands(network).flatMap((ids) => {
    const origin = solved(ids.find((id) => buses.get(id)?.type === 'reference') ?? ids[0]).va ?? 0;
    return ids
      .map(solved)
      .map((bus) => (bus.va === undefined ? bus : { ...bus, va: bus.va - origin }));
  });
}

export function compareSolutions(
  whole: Network,
  solution: Solution,
  other: Solution,
): SolutionErrors {
  const network = inService(whole);
  const size = (quantity: string, difference: number): number => {
    if (quantity === 'vm') return Math.abs(difference);
    if (quantity !== 'va') return Math.abs(difference) / network.baseMva;
    return Math.abs(difference - 360 * Math.round(difference / 360)) * RADIANS_PER_DEGREE;
  };
  const both = [solution, other].map((one) => ({ ...one, buses: fromReference(network, one) }));
  const errors = (
    component: ComponentKind,
    table: keyof Solution,
    quantities: Quantity[],
  ): QuantityErrors[] => {
    const components = network[table];
    const tables: Row[][] = both.map((one) => one[table]);
    if (components.length === 0 || tables.some((rows) => rows.length === 0)) return [];
    const ids = components.map(({ id }) => id);
    const [ours, theirs] = tables.map((rows) => ids.map(lookUp(rows, component)));
    return quantities
      .filter((quantity) => ours[0][quantity] !== undefined && theirs[0][quantity] !== undefined)
      .map((quantity) => {
        const sizes = ours.map((row, k) =>
          size(quantity, Number(row[quantity]) - Number(theirs[k][quantity])),
        );
        return { quantity, ...summarize(component, ids, sizes) };
      });
  };
  return {
    quantities: [
      ...errors('bus', 'buses', ['vm', 'va']),
      ...errors('generator', 'generators', ['pg', 'qg']),
      ...errors('branch', 'branches', ['pf', 'pt', 'qf', 'qt']),
      ...errors('dc_line', 'dcLines', ['pf', 'pt', 'qf', 'qt']),
    ],
    cost: dispatchCost(network, solution),
    otherCost: dispatchCost(network, other),
  };
}
