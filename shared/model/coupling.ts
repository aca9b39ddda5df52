/** A quantity of which two neighbouring areas each have a copy. Algorithms read only these fields. */
export interface Coupling {
  /** The same on both sides, such as `va:7`. It labels stored values, and is never parsed. */
  name: string;
  /** What it belongs to, such as bus 7 or branch 12. */
  element: { type: string; id: number };
  quantity: string;
  /** The snapshot, from 0. */
  period: number;
  /** A `voltage` drives flows. An `active` flow carries the price, and a `reactive` one is cheaper. */
  kind: 'voltage' | 'active' | 'reactive';
  /** The flow that one unit of it stands for: a voltage's admittance to the neighbour, or 1. */
  scale: number;
  /** Its value at a cold start. */
  first: number;
  /** For an active flow: +1 if it is measured leaving the area, -1 if entering it. Otherwise 0. */
  exports: number;
  /** The largest size of a flow. */
  limit: number;
  /** A voltage magnitude. All of an area's can rise together and drive no flow. */
  magnitude: boolean;
  /** An angle whose effect repeats with every full turn. */
  periodic: boolean;
}

export function couplingName(quantity: string, id: number, period = 0): string {
  return period === 0 ? `${quantity}:${id}` : `${quantity}:${id}@${period}`;
}

/** By default an active flow of period 0 with no limit, which starts at 0 and at no price. */
export function coupling(
  given: Pick<Coupling, 'element' | 'quantity'> & Partial<Omit<Coupling, 'name'>>,
): Coupling {
  const name = couplingName(given.quantity, given.element.id, given.period);
  const usual = { period: 0, scale: 1, first: 0, exports: 0, limit: Infinity };
  return { name, kind: 'active', ...usual, magnitude: false, periodic: false, ...given };
}
