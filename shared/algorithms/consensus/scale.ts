/** The scale of prices and powers, found from two totals per area. */
import type { AreaProblem } from '../../model/area-problem.js';
import { type AgentStep, type Conversation, type CoordinatorContext, sumOf } from '../algorithm.js';
import type { Features } from '../features.js';

export interface Scale {
  /** The mean marginal cost of all adjustable power, in $/h per unit. Always above 0. */
  price: number;
  /** All adjustable active power, per unit. Always above 0. */
  capacity: number;
  /** The working base, per unit, or half the capacity if that is less. */
  power: number;
}

export const UNIT_SCALE: Scale = { price: 1, capacity: 1, power: 1 };

/** The capacity of a grid whose typical flow is the working base. Flows grow with its cube root. */
const UNIT_FLOW_CAPACITY = 40;

/** From the price and the capacity, which are all that travels. */
export function scaleOf(
  [price, capacity]: Iterable<number>,
  base: number,
  features: Features,
): Scale {
  return {
    price,
    capacity,
    power: features.has('working-base') ? Math.min(base, capacity / 2) : 1,
  };
}

/** Of a tie-line, per unit. */
export function typicalFlow({ capacity, power }: Scale): number {
  return power * Math.cbrt(capacity / power / UNIT_FLOW_CAPACITY);
}

/** The agent's step `price`, which `agreeOnScale` asks. */
export function priceStep({ totals }: AreaProblem): AgentStep {
  return {
    expect: () => ({}),
    run: () => ({ totals: Float64Array.of(totals.capacity, totals.cost) }),
  };
}

/** For a coordinator's `setUp`. */
export function* agreeOnScale({ topology, features }: CoordinatorContext): Conversation<Scale> {
  const answers = yield { step: 'price', send: () => ({}), expect: () => ({ totals: 2 }) };
  const [adjustable, cost] = sumOf(answers, 'totals');
  const capacity = adjustable > 0 ? adjustable : 1;
  return scaleOf([cost > 0 ? cost / capacity : 1, capacity], topology.workingBase, features);
}
