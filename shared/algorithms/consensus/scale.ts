/** The scale of prices and powers, found from two totals per area, in a run's first exchange. */
import { crc32 } from 'node:zlib';
import type { AreaProblem } from '../../model/area-problem.js';
import { InputError } from '../../support/errors.js';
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

/** The agent's step `price`, which `agreeOnScale` asks. It adds a checksum of each link's couplings. */
export function priceStep({ totals, links }: AreaProblem, features: Features): AgentStep {
  const checksums = Float64Array.from(links, ({ couplings }) =>
    crc32(
      JSON.stringify(
        couplings.map((c) => [c.element.type, c.element.id, c.quantity, c.period, c.kind]),
      ),
    ),
  );
  const answer = {
    totals: Float64Array.of(totals.capacity, totals.cost),
    ...(features.has('coupling-check') && { checksums }),
  };
  return { expect: () => ({}), run: () => answer };
}

/** For a coordinator's `setUp`. It refuses neighbours that list different couplings. */
export function* agreeOnScale({ topology, features }: CoordinatorContext): Conversation<Scale> {
  const { areas, graph } = topology;
  const checked = features.has('coupling-check');
  const answers = yield {
    step: 'price',
    send: () => ({}),
    expect: (area) => ({ totals: 2, ...(checked && { checksums: graph[area].length }) }),
  };
  const checksum = (a: number, b: number): number => answers[a].checksums[graph[a].indexOf(b)];
  graph.forEach((neighbours, a) => {
    const b = neighbours.find((other) => checked && checksum(a, other) !== checksum(other, a));
    if (b === undefined) return;
    throw new InputError(`areas ${areas[a]} and ${areas[b]} do not list the same shared variables`);
  });
  const [adjustable, cost] = sumOf(answers, 'totals');
  const capacity = adjustable > 0 ? adjustable : 1;
  return scaleOf([cost > 0 ? cost / capacity : 1, capacity], topology.workingBase, features);
}
