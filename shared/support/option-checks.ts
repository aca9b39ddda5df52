/** Checks of the options that library callers pass. */
import { InputError } from './errors.js';

export function requireChoice(name: string, value: unknown, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value as string)) return;
  throw new InputError(`${name} must be one of ${choices.join(', ')}, not ${String(value)}`);
}

export function requirePositive(values: Record<string, number | undefined>): void {
  for (const [name, value] of Object.entries(values)) {
    if (value === undefined || (value > 0 && value < Infinity)) continue;
    throw new InputError(`${name} must be a number above 0, not ${value}`);
  }
}

export function requireCount(values: Record<string, number | undefined>): void {
  for (const [name, count] of Object.entries(values)) {
    if (count === undefined || (Number.isSafeInteger(count) && count >= 1)) continue;
    throw new InputError(`${name} must be a whole number, 1 or more, not ${count}`);
  }
}
