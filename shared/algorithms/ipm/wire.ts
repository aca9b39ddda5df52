/** The interior-point method's steps as messages between the coordinator and the agents. */
import { allFinite } from '../../linalg/finite.js';
import type { FieldKind, Message } from '../../solver/interior-point/steps.js';
import type { Fields, Shape } from '../algorithm.js';

type Kinds = Readonly<Record<string, FieldKind>>;

/** The first exchange, in which each area lists its shared unknowns by bus and by role. */
export const LAYOUT = 'layout';
export const ROLE = { variable: 0, row: 1, fixed: 2 } as const;

/** Messages hold finite numbers only. This stands for an overflow, and fails every test. */
const OVERFLOW = 1e300;

const isArray = (kind: FieldKind): boolean => kind === 'shared' || kind === 'triangle';

/** `shared` is the number of the area's shared unknowns. */
export function shapeOf(kinds: Kinds, shared: number): Shape {
  const lengthOf = (kind: FieldKind): number =>
    kind === 'triangle' ? (shared * (shared + 1)) / 2 : kind === 'shared' ? shared : 1;
  return Object.fromEntries(Object.entries(kinds).map(([name, kind]) => [name, lengthOf(kind)]));
}

export function toFields(message: Message): Fields {
  const fields: Record<string, Float64Array> = {};
  for (const [name, value] of Object.entries(message)) {
    const values = (fields[name] = typeof value === 'number' ? Float64Array.of(value) : value);
    if (!allFinite(values)) fields[name] = values.map((x) => (Number.isFinite(x) ? x : OVERFLOW));
  }
  return fields;
}

export function fromFields(kinds: Kinds, fields: Fields): Message {
  const message: Message = {};
  for (const [name, kind] of Object.entries(kinds)) {
    message[name] = isArray(kind) ? fields[name] : fields[name][0];
  }
  return message;
}
