import { basename } from 'node:path';
import type { BusType, CapabilityCurve } from '../network/network.js';

/** By type code, less one. All the formats use the same codes. */
export const BUS_TYPES: readonly BusType[] = ['pq', 'pv', 'reference', 'isolated'];

/** From MATPOWER's six columns. There is no curve unless its two powers differ. */
export function capabilityOf(values: Iterable<number>): CapabilityCurve | undefined {
  const [pc1, pc2, qc1min, qc1max, qc2min, qc2max] = values;
  return pc1 === pc2 ? undefined : { pc1, pc2, qc1min, qc1max, qc2min, qc2max };
}

export function capabilityValues(curve: CapabilityCurve): number[] {
  return [curve.pc1, curve.pc2, curve.qc1min, curve.qc1max, curve.qc2min, curve.qc2max];
}

/** A rating of 0 is no limit. */
export function ratingOf(value: number): number {
  return value === 0 ? Infinity : value;
}

/** The reverse of `ratingOf`. */
export function ratingInFile(rating: number): number {
  return rating === Infinity ? 0 : rating;
}

/** Limits of 0 and 0 are none, and so is one at or beyond a full turn. */
export function angleLimitsOf(angmin: number, angmax: number): { angmin: number; angmax: number } {
  const none = angmin === 0 && angmax === 0;
  return {
    angmin: none || angmin <= -360 ? -Infinity : angmin,
    angmax: none || angmax >= 360 ? Infinity : angmax,
  };
}

/** Removes the last digit's noise that a change of units leaves, as in 0.07 × 100. */
export function tidy(value: number): number {
  return Number.isInteger(value) ? value + 0 : Number(value.toPrecision(15));
}

/** The name of a case whose content gives none. */
export function nameFromFile(file: string | undefined): string {
  return basename(file ?? '').replace(/(\.\w{1,4})?(\.gz)?$/i, '') || 'case';
}
