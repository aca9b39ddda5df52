/** The admittances of a branch, per unit. `check/` derives its own, so as to be independent. */
import type { Branch } from './network.js';
import { RADIANS_PER_DEGREE } from './units.js';

export const ADMITTANCES = [
  'g',
  'b',
  'gff',
  'gft',
  'gtf',
  'gtt',
  'bff',
  'bft',
  'btf',
  'btt',
] as const;

/** The series admittance `g + jb`, and the matrix Y of [If; It] = Y [Vf; Vt]. */
export type BranchAdmittance = Record<(typeof ADMITTANCES)[number], number>;

/** With y = 1/z and T = tap ∠ shift: Y = [(y + yFrom)/|T|², −y/T̄; −y/T, y + yTo]. */
export function branchAdmittance(branch: Branch): BranchAdmittance {
  const { r, x, tap, shift } = branch;
  const g = r / (r * r + x * x);
  const b = -x / (r * r + x * x);
  const cos = Math.cos(shift * RADIANS_PER_DEGREE) / tap;
  const sin = Math.sin(shift * RADIANS_PER_DEGREE) / tap;
  return {
    g,
    b,
    gff: (g + branch.gFrom) / tap ** 2,
    gft: b * sin - g * cos,
    gtf: -b * sin - g * cos,
    gtt: g + branch.gTo,
    bff: (b + branch.bFrom) / tap ** 2,
    bft: -b * cos - g * sin,
    btf: g * sin - b * cos,
    btt: b + branch.bTo,
  };
}
