import type { Fault } from '../area-problem.js';
import type { RowViolation } from '../../numerics/solver/local-solver.js';
import type { OpfModel } from './opf-model.js';

const BUS_ROWS: Readonly<Record<string, string>> = {
  balance_p: 'active power balance',
  balance_q: 'reactive power balance',
  voltage: 'voltage limit',
  envelope_w: 'voltage envelope',
};

const GENERATOR_ROWS: Readonly<Record<string, string>> = {
  power_factor: 'power factor',
  capability: 'capability curve',
};

/** By the first word of the family. */
const BRANCH_ROWS: Readonly<Record<string, string>> = {
  thermal: 'thermal limit',
  current: 'current limit',
  angle: 'angle limit',
};

/** Puts violated rows in words. The two ends of a line's limit count once, at the worse. */
export function describeFaults(model: OpfModel, violations: readonly RowViolation[]): Fault[] {
  const { family, id } = model.problem.rowLabels;
  const describe = (name: string, component: number): string => {
    if (name in BUS_ROWS) return `${BUS_ROWS[name]} at bus ${component}`;
    if (name in GENERATOR_ROWS) return `${GENERATOR_ROWS[name]} of generator ${component}`;
    const branch = model.network.branches.find((candidate) => candidate.id === component);
    const limit = BRANCH_ROWS[name.split('_')[0]] ?? 'voltage relaxation';
    return `${limit} of branch ${component} (bus ${branch?.from} to ${branch?.to})`;
  };
  const faults = new Map<string, Fault>();
  for (const { row, violation } of violations) {
    const constraint = describe(family[row], id[row]);
    if (!faults.has(constraint)) faults.set(constraint, { constraint, violation });
  }
  return [...faults.values()];
}
