/** When the areas can never agree, and on what. */
import { compareAreaIds } from '../../grid/areas/area.js';
import type { AreaId, AreaProblem, Fault } from '../../model/area-problem.js';
import type { Coupling } from '../../model/coupling.js';
import type { Point } from './point.js';
import type { Scale } from './scale.js';

/** An agreement that would cost this many times all capacity does not exist. */
const COST_CEILING = 2;
/** Below any surcharge, yet finite, as a message must be. */
const NO_BOUND = -1e300;
/** Disagreements below this share of an area's dearest are not reported. */
const NOTABLE = 0.05;
const MAX_FAULTS = 5;

/** An area's share of the least that an agreed dispatch costs beyond the present one, in $/h. */
export function measureSurcharge(
  couplings: readonly Coupling[],
  { targets, duals, primalResiduals, dualResiduals }: Point,
  { capacity }: Scale,
): number {
  let surcharge = 0;
  couplings.forEach(({ kind, limit }, k) => {
    // How far from its target the variable can be in an agreed dispatch.
    const reach = kind === 'voltage' ? 1 : Math.min(limit, capacity) + Math.abs(targets[k]);
    surcharge += duals[k] * primalResiduals[k] - Math.abs(dualResiduals[k]) * reach;
  });
  // An area whose angle has slipped a full turn is stuck in a local minimum, which bounds nothing.
  const slipped = couplings.some(
    ({ periodic }, k) => periodic && 2 * Math.abs(primalResiduals[k]) > Math.PI,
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
export function disagreements(area: AreaId, problem: AreaProblem, point: Point): Fault[] {
  const { duals, primalResiduals } = point;
  const all = problem.links
    .flatMap(({ neighbour, couplings }) => couplings.map((coupling) => ({ neighbour, coupling })))
    .map((copy, k) => ({ ...copy, gap: primalResiduals[k], price: duals[k] * primalResiduals[k] }))
    .filter(({ neighbour }) => compareAreaIds(area, neighbour) < 0)
    .sort((a, b) => b.price - a.price);
  return all
    .filter(({ price }) => price > 0 && price >= NOTABLE * all[0].price)
    .slice(0, MAX_FAULTS)
    .map(({ neighbour, coupling, gap }) => ({
      constraint: `agreement with area ${neighbour} on ${problem.describe(coupling, neighbour)}`,
      violation: 2 * Math.abs(gap),
    }))
    .sort((a, b) => b.violation - a.violation);
}
