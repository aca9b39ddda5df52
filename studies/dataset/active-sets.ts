/** Which limits bind in a sample, and how often each such set occurs. */
import { createHash } from 'node:crypto';
import type { Network } from '../../shared/grid/network/network.js';
import type { Arrays } from './layout.js';

/**
 * A limit binds when its dual exceeds this share of the mean price. An interior-point method leaves
 * every other dual small but not zero, and how small depends on the size of the costs.
 */
const BINDING = 1e-5;

/** By dual array: the element, then the names of its lower and upper limits. */
const LIMITS: Record<string, [element: string, lower: string, upper: string]> = {
  vm: ['bus', 'v_min', 'v_max'],
  w: ['bus', 'v_min', 'v_max'],
  pg: ['gen', 'pg_min', 'pg_max'],
  qg: ['gen', 'qg_min', 'qg_max'],
  pf: ['line', 'pto_max', 'pfr_max'],
  sm_fr: ['line', 'sm_fr', 'sm_fr'],
  sm_to: ['line', 'sm_to', 'sm_to'],
  va_diff: ['line', 'va_diff_min', 'va_diff_max'],
  capability: ['gen', 'capability_min', 'capability_max'],
  dc_pf: ['dcline', 'pf_min', 'pf_max'],
  dc_qf: ['dcline', 'qf_min', 'qf_max'],
  dc_qt: ['dcline', 'qt_min', 'qt_max'],
};

/** Such as `gen3:pg_max`. An output with no room between its limits is left out: it always binds. */
export function bindingLimits({ generators, branches }: Network, dual: Arrays): string[] {
  const meanPrice = dual.kcl_p.reduce((sum, price) => sum + Math.abs(price), 0) / dual.kcl_p.length;
  const threshold = BINDING * Math.max(meanPrice, 1);
  const isFixed = (array: string, k: number): boolean =>
    (array === 'pg' && generators[k].pmin === generators[k].pmax) ||
    (array === 'qg' && generators[k].qmin === generators[k].qmax);
  const names: string[] = [];
  for (const [array, [element, lower, upper]] of Object.entries(LIMITS)) {
    // Of a cone's dual, the first coordinate is enough.
    const values = element === 'line' ? dual[array]?.subarray(0, branches.length) : dual[array];
    values?.forEach((value, k) => {
      if (Math.abs(value) <= threshold || isFixed(array, k)) return;
      names.push(`${element}${k + 1}:${value > 0 ? lower : upper}`);
    });
  }
  return names;
}

/** Numbers the sets from 1 as they appear. Of each it keeps a digest and a count, nothing more. */
export class ActiveSets {
  private readonly numbers = new Map<string, number>();
  readonly counts: number[] = [];

  /** Counts the set, and gives its number. */
  add(limits: readonly string[]): number {
    const key = createHash('shake128', { outputLength: 12 }).update(limits.join()).digest('base64');
    const number = this.numbers.get(key) ?? this.counts.push(0);
    this.numbers.set(key, number);
    this.counts[number - 1]++;
    return number;
  }
}
