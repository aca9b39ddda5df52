/** Checking and measuring the arrays that an algorithm sends. */
import { type Fields, RunFailure, type Shape } from '../algorithms/algorithm.js';
import { allFinite } from '../numerics/linalg/finite.js';

/** What keeps `fields` from having that shape, if anything. */
export function shapeProblem(fields: Fields, shape: Shape): string | undefined {
  for (const name in shape) {
    if (!Object.hasOwn(fields, name)) return `the field "${name}" is missing`;
    const { length } = fields[name];
    if (shape[name] !== 'any' && length !== shape[name]) {
      return `the field "${name}" has ${length} numbers, not ${shape[name]}`;
    }
  }
  const extra = Object.keys(fields).find((name) => !Object.hasOwn(shape, name));
  return extra === undefined ? undefined : `the field "${extra.slice(0, 40)}" is not expected`;
}

/** A half that computes NaN or an infinity ends the run; the number is never sent. */
export function requireFinite(step: string, fields: Fields): Fields {
  for (const name in fields) {
    if (!(fields[name] instanceof Float64Array)) {
      throw new TypeError(`the field "${name}" of step "${step}" must be a Float64Array`);
    }
    if (allFinite(fields[name])) continue;
    throw new RunFailure('numerical_failure', `"${name}" of step "${step}" is not finite`);
  }
  return fields;
}

/** The size of a length-delimited protobuf field, whose tag takes one byte. */
function delimitedSize(length: number): number {
  let size = 2 + length;
  for (let rest = length >>> 7; rest > 0; rest >>>= 7) size++;
  return size;
}

/** Bytes that `fields` take in a protobuf message, found without encoding them. */
export function encodedSize(fields: Fields): number {
  let size = 0;
  for (const name in fields) {
    const { byteLength } = fields[name];
    const values = byteLength === 0 ? 0 : delimitedSize(byteLength);
    size += delimitedSize(delimitedSize(Buffer.byteLength(name)) + values);
  }
  return size;
}
