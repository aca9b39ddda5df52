/** When the areas can never agree, and on what. */
import { type AreaId, compareAreaIds } from '../../grid/areas/area.js';
import type { SharedVariable } from '../../model/problems/overlapping-area.js';
import type { Branch, DcLine } from '../../grid/network/network.js';
import type { Point } from './admm/point.js';
import type { Fault } from '../algorithm.js';
import type { Link, LocalProblem } from './local-problem.js';
import type { Scale } from './price.js';

/** An agreement that would cost this many times all capacity does not exist. */
const COST_CEILING = 2;
/** Below any surcharge, yet finite, as a message must be. */
const NO_BOUND = -1e300;
/** Disagreements below this share of an area's dearest are not reported. */
const NOTABLE = 0.05;
const MAX_FAULTS = 5;

/** An area's share of the least that an agreed dispatch costs beyond the present one, in $/h. */
export function measureSurcharge(
  shared: readonly SharedVariable[],
  { targets, duals, primalResiduals, dualResiduals }: Point,
  { capacity }: Scale,
): number {
  let surcharge = 0;
  shared.forEach(({ kind, rating }, k) => {
    // How far from its target the variable can be in an agreed dispatch.
    const reach = kind === 'voltage' ? 1 : Math.min(rating, capacity) + Math.abs(targets[k]);
    surcharge += duals[k] * primalResiduals[k] - Math.abs(dualResiduals[k]) * reach;
  });
  // Polar flows, those in vm and va, repeat with each turn of an angle. An area that has slipped a
  // turn is stuck in a local minimum, whose cost bounds nothing.
  const slipped =
    shared.some(({ quantity }) => quantity === 'vm') &&
    shared.some(
      ({ quantity }, k) => quantity === 'va' && 2 * Math.abs(primalResiduals[k]) > Math.PI,
    );
  return slipped ? NO_BOUND : surcharge;
}

/** A slow run cannot meet this: it takes duals that would bound the optimum above every cost. */
export function exceedsAnyCost(
  figures: Record<'surcharge' | 'objective', number>,
  { price, capacity }: Scale,
): boolean {
  return figures.surcharge > COST_CEILING * (price * capacity + Math.abs(figures.objective));
}

/** The disagreements with the highest price. Of two neighbours, the first reports them. */
export function disagreements(area: AreaId, local: LocalProblem, point: Point): Fault[] {
  const { duals, primalResiduals } = point;
  const all = local.links
    .filter(({ neighbour }) => compareAreaIds(area, neighbour) < 0)
    .flatMap((link) =>
      local.shared.slice(link.start, link.end).map((shared, k) => ({
        link,
        shared,
        violation: 2 * Math.abs(primalResiduals[link.start + k]),
        price: duals[link.start + k] * primalResiduals[link.start + k],
      })),
    )
    .sort((a, b) => b.price - a.price);
  return all
    .filter(({ price }) => price > 0 && price >= NOTABLE * all[0].price)
    .slice(0, MAX_FAULTS)
    .map(({ link, shared, violation }) => ({
      constraint: `agreement with area ${link.neighbour} on ${describe(shared, local, link)}`,
      violation,
    }))
    .sort((a, b) => b.violation - a.violation);
}

/** The variable in words, with its tie-line. A bus may have several to the same neighbour. */
function describe({ kind, quantity, id }: SharedVariable, local: LocalProblem, link: Link): string {
  const { branches, dcLines } = local.model.network;
  const isDc = quantity.startsWith('dc_');
  const name = (lines: readonly (Branch | DcLine)[]): string =>
    lines
      .map(({ id, from, to }) => `${isDc ? 'DC line' : 'branch'} ${id} (bus ${from} to ${to})`)
      .join(' and ');
  const own = name((isDc ? dcLines : branches).filter((line) => line.id === id));
  const end = quantity.endsWith('f') ? 'from' : 'to';
  if (kind !== 'voltage') return `the ${kind} flow at the ${end} end of ${own}`;
  if (quantity === 'wr' || quantity === 'wi') return `the voltages across ${own}`;
  const names = new Set(local.shared.slice(link.start, link.end).map((shared) => shared.name));
  const ties = branches.filter((b) => names.has(`pf:${b.id}`) && (b.from === id || b.to === id));
  return `the ${quantity === 'va' ? 'angle' : 'voltage'} of bus ${id}, an end of ${name(ties)}`;
}
