/** Turning regulated buses into PQ buses at their reactive limits, by MATPOWER's rules. */
import { sumOf } from '../../shared/support/collections.js';
import type { AcState } from './ac-state.js';

/** MVAr by which a limit may be passed. */
const ALLOWANCE = 5e-6;

export interface ReactiveExcess {
  bus: number;
  limit: 'qmin' | 'qmax';
  /** Per unit; negative within the limits. */
  excess: number;
}

/** The regulators of a bus share in proportion to their ranges, so they reach a limit together. */
export function reactiveExcess(state: AcState, bus: number): ReactiveExcess {
  const regulators = state.schedule.regulatorsAt(bus);
  const need = state.reactiveNeed(bus);
  const above = need - sumOf(regulators, ({ qmax }) => qmax);
  const below = sumOf(regulators, ({ qmin }) => qmin) - need;
  return { bus, limit: above > below ? 'qmax' : 'qmin', excess: Math.max(above, below) };
}

export function regulatedBuses({ schedule }: AcState): number[] {
  return [...new Set(schedule.units.filter((unit) => unit.regulates).map(({ bus }) => bus))];
}

/** The buses beyond a limit, the worst first. */
export function reactiveViolations(state: AcState): ReactiveExcess[] {
  return regulatedBuses(state)
    .map((bus) => reactiveExcess(state, bus))
    .filter(({ excess }) => excess * state.grid.network.baseMva > ALLOWANCE)
    .sort((a, b) => b.excess - a.excess);
}

/** Brings the generators with a fixed reactive output within their limits. True if any moved. */
export function clampFixedOutputs(state: AcState): boolean {
  const outside = state.schedule.units.filter(
    (unit) => unit.generator && !unit.regulates && (unit.q < unit.qmin || unit.q > unit.qmax),
  );
  for (const unit of outside) unit.q = Math.min(unit.qmax, Math.max(unit.qmin, unit.q));
  state.scheduleChanged();
  return outside.length > 0;
}

/**
 * Fixes the regulators of these buses at their limits. A slack among them keeps its active output
 * and hands over to the first bus of its island that a generator still regulates. False if there
 * is none.
 */
export function holdAtLimits(state: AcState, reached: readonly ReactiveExcess[]): boolean {
  const { schedule, grid } = state;
  for (const { bus, limit } of reached) {
    for (const unit of schedule.regulatorsAt(bus)) {
      Object.assign(unit, { regulates: false, q: unit[limit], qGrowth: 0 });
    }
  }
  const handedOver = reached
    .filter(({ bus }) => schedule.slack[grid.islandOf[bus]] === bus)
    .every(({ bus }) => handOverSlack(state, bus, (next) => schedule.canBeSlack(next)));
  state.scheduleChanged();
  return handedOver;
}

/** Moves the slack from `bus` to the first eligible bus of its island. False if there is none. */
export function handOverSlack(
  state: AcState,
  bus: number,
  isEligible: (bus: number) => boolean,
): boolean {
  const { schedule, grid } = state;
  const next = grid.islands[grid.islandOf[bus]].find((other) => other !== bus && isEligible(other));
  if (next === undefined) return false;
  const units = schedule.unitsAt[bus];
  const outputs = units.map((unit) => state.activeOutput(unit));
  const shares = units.map(({ share }) => share);
  schedule.moveSlack(next);
  units.forEach((unit, k) => {
    if (unit.share !== shares[k]) Object.assign(unit, { p: outputs[k], pGrowth: 0 });
  });
  return true;
}
