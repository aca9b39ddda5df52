/** The interior-point method's steps as messages between the coordinator and the agents. */
import { allFinite } from '../../numerics/linalg/finite.js';
import {
  type FieldKind,
  type Message,
  type StepName,
  STEPS,
} from '../../numerics/solver/interior-point/steps.js';
import type { Fields, Shape } from '../algorithm.js';

/** The first exchange, in which each area lists its shared unknowns by bus and by role. */
export const LAYOUT = 'layout';
export const ROLE = { variable: 0, row: 1, fixed: 2 } as const;

/** Messages hold finite numbers only. This stands for an overflow, and fails every test. */
const OVERFLOW = 1e300;

const finite = (value: number): number => (Number.isFinite(value) ? value : OVERFLOW);

/** One request or reply of one area, as fields. */
class Form {
  readonly shape: Shape;
  private readonly numbers: string[] = [];
  private readonly arrays: string[] = [];
  /** Reused: the transport copies a message as it is sent. */
  private readonly fields: Record<string, Float64Array> = {};

  /** `shared` is the number of the area's shared unknowns. */
  constructor(kinds: Readonly<Record<string, FieldKind>>, shared: number) {
    const shape: Record<string, number> = {};
    for (const [name, kind] of Object.entries(kinds)) {
      const isArray = kind === 'shared' || kind === 'triangle';
      (isArray ? this.arrays : this.numbers).push(name);
      shape[name] = kind === 'triangle' ? (shared * (shared + 1)) / 2 : isArray ? shared : 1;
      this.fields[name] = new Float64Array(1);
    }
    this.shape = shape;
  }

  /** The result holds until the next call. */
  write(message: Message): Fields {
    const { fields } = this;
    this.numbers.forEach((name) => (fields[name][0] = finite(message[name] as number)));
    this.arrays.forEach((name) => {
      const values = message[name] as Float64Array;
      fields[name] = allFinite(values) ? values : values.map(finite);
    });
    return fields;
  }

  read(fields: Fields): Message {
    const message: Message = { ...fields };
    this.numbers.forEach((name) => (message[name] = fields[name][0]));
    return message;
  }
}

export type Forms = Record<StepName, Record<'request' | 'reply', Form>>;

/** For an area with this many shared unknowns. */
export function formsOf(shared: number): Forms {
  const forms = Object.entries(STEPS).map(([step, { request, reply }]) => [
    step,
    { request: new Form(request, shared), reply: new Form(reply, shared) },
  ]);
  return Object.fromEntries(forms) as Forms;
}
