import type { Branch } from '../../shared/grid/network/network.js';
import { RADIANS_PER_DEGREE } from '../../shared/grid/network/units.js';
import type { Grid, Stamp } from './grid.js';

/** Conductances and susceptances of [If; It] = Y [Vf; Vt]. */
export interface BranchAdmittance {
  g: Stamp;
  b: Stamp;
}

/** With y = 1/z and T = tap ∠ shift: Y = [(y + yFrom)/|T|², −y/T̄; −y/T, y + yTo]. */
export function branchAdmittance(branch: Branch): BranchAdmittance {
  const { r, x, tap } = branch;
  const g = r / (r * r + x * x);
  const b = -x / (r * r + x * x);
  const cos = Math.cos(branch.shift * RADIANS_PER_DEGREE) / tap;
  const sin = Math.sin(branch.shift * RADIANS_PER_DEGREE) / tap;
  return {
    g: [(g + branch.gFrom) / tap ** 2, b * sin - g * cos, -b * sin - g * cos, g + branch.gTo],
    b: [(b + branch.bFrom) / tap ** 2, -g * sin - b * cos, g * sin - b * cos, b + branch.bTo],
  };
}

/** The bus admittance matrix G + jB on the grid's pattern, per unit. */
export class Admittance {
  readonly branches: BranchAdmittance[];
  readonly g: Float64Array;
  readonly b: Float64Array;

  constructor(readonly grid: Grid) {
    const { buses, branches, baseMva } = grid.network;
    this.branches = branches.map(branchAdmittance);
    this.g = grid.assemble(
      (k) => this.branches[k].g,
      (bus) => buses[bus].gs / baseMva,
    );
    this.b = grid.assemble(
      (k) => this.branches[k].b,
      (bus) => buses[bus].bs / baseMva,
    );
  }

  /** The power that enters branch `k` at each end, per unit. */
  flow(k: number, vm: Float64Array, va: Float64Array): Record<'pf' | 'qf' | 'pt' | 'qt', number> {
    const { g, b } = this.branches[k];
    const from = this.grid.from[k];
    const to = this.grid.to[k];
    const cos = vm[from] * vm[to] * Math.cos(va[from] - va[to]);
    const sin = vm[from] * vm[to] * Math.sin(va[from] - va[to]);
    return {
      pf: g[0] * vm[from] ** 2 + g[1] * cos + b[1] * sin,
      qf: -b[0] * vm[from] ** 2 - b[1] * cos + g[1] * sin,
      pt: g[3] * vm[to] ** 2 + g[2] * cos - b[2] * sin,
      qt: -b[3] * vm[to] ** 2 - b[2] * cos - g[2] * sin,
    };
  }
}
