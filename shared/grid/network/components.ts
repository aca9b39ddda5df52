import type { Branch, Bus, DcLine, Generator } from './network.js';

export const TABLES = ['buses', 'generators', 'branches', 'dcLines'] as const;
export type Component = Bus | Generator | Branch | DcLine;

/** How messages name a component: `bus 7`, `generator 2 (bus 7)`, `branch 3 (7-9)`. */
export function labelOf(component: Component): string {
  if ('bus' in component) return `generator ${component.id} (bus ${component.bus})`;
  if (!('from' in component)) return `bus ${component.id}`;
  const kind = 'loss0' in component ? 'DC line' : 'branch';
  return `${kind} ${component.id} (${component.from}-${component.to})`;
}
