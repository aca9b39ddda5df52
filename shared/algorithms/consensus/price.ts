/** The scale of prices and powers, found from two totals per area. */
import type { Area } from '../../grid/areas/area.js';
import { evaluateCost } from '../../grid/network/cost.js';
import type { Cost } from '../../grid/network/network.js';
import type { AgentContext, AgentStep, Conversation, CoordinatorContext } from '../algorithm.js';

export interface Scale {
  /** The mean marginal cost of all adjustable power, in $/h per unit. Always above 0. */
  price: number;
  /** All adjustable active power, per unit. Always above 0. */
  capacity: number;
  /** The working base, per unit of the case's: the power that the methods' constants refer to. */
  power: number;
}

export const UNIT_SCALE: Scale = { price: 1, capacity: 1, power: 1 };

/** MVA. A grid with less than twice this capacity works on half its capacity. */
const WORKING_BASE = 100;
/** The capacity of a grid whose typical flow is the working base. Flows grow with its cube root. */
const UNIT_FLOW_CAPACITY = 40;

/** From the price and the capacity, which are all that travels. */
export function scaleOf(
  [price, capacity]: Iterable<number>,
  context: AgentContext | CoordinatorContext,
): Scale {
  if (!context.features.has('working-base')) return { price, capacity, power: 1 };
  const { baseMva } = 'area' in context ? context.area.network : context.boundary;
  return { price, capacity, power: Math.min(WORKING_BASE / baseMva, capacity / 2) };
}

/** Of a tie-line, per unit. */
export function typicalFlow({ capacity, power }: Scale): number {
  return power * Math.cbrt(capacity / power / UNIT_FLOW_CAPACITY);
}

/** The agent's step `price`, which `agreeOnScale` asks. */
export function priceStep({ network }: Area): AgentStep {
  const { buses, generators, dcLines, baseMva } = network;
  const load = buses.reduce((sum, { pd }) => sum + Math.abs(pd), 0);
  // A source without a limit counts as one that could meet the area's load.
  const finite = (limit: number): number =>
    Number.isFinite(limit)
      ? limit
      : Math.sign(limit) * Math.max(load, Math.min(baseMva, WORKING_BASE));
  const costSpan = (cost: Cost | undefined, lower: number, upper: number): number =>
    Math.abs(evaluateCost(cost, finite(upper)) - evaluateCost(cost, finite(lower)));
  return {
    expect: () => ({}),
    run() {
      let capacity = 0;
      let span = 0;
      for (const { pmin, pmax, cost } of generators) {
        capacity += Math.abs(finite(pmax) - finite(pmin)) / baseMva;
        span += costSpan(cost, pmin, pmax);
      }
      for (const { pmin, pmax, cost } of dcLines) span += costSpan(cost, pmin, pmax);
      return { totals: Float64Array.of(capacity, span) };
    },
  };
}

/** For a coordinator's `setUp`. */
export function* agreeOnScale(context: CoordinatorContext): Conversation<Scale> {
  const answers = yield { step: 'price', send: () => ({}), expect: () => ({ totals: 2 }) };
  const total = (k: number): number => answers.reduce((sum, { totals }) => sum + totals[k], 0);
  const capacity = total(0) > 0 ? total(0) : 1;
  return scaleOf([total(1) > 0 ? total(1) / capacity : 1, capacity], context);
}
