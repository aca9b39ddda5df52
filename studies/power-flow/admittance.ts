import { type BranchAdmittance, branchAdmittance } from '../../shared/grid/network/admittance.js';
import type { Grid, Stamp } from './grid.js';

const conductances = (y: BranchAdmittance): Stamp => [y.gff, y.gft, y.gtf, y.gtt];
const susceptances = (y: BranchAdmittance): Stamp => [y.bff, y.bft, y.btf, y.btt];

/** The bus admittance matrix G + jB on the grid's pattern, per unit. */
export class Admittance {
  readonly branches: BranchAdmittance[];
  readonly g: Float64Array;
  readonly b: Float64Array;

  constructor(readonly grid: Grid) {
    const { buses, branches, baseMva } = grid.network;
    this.branches = branches.map(branchAdmittance);
    this.g = grid.assemble(
      (k) => conductances(this.branches[k]),
      (bus) => buses[bus].gs / baseMva,
    );
    this.b = grid.assemble(
      (k) => susceptances(this.branches[k]),
      (bus) => buses[bus].bs / baseMva,
    );
  }

  /** The power that enters branch `k` at each end, per unit. */
  flow(k: number, vm: Float64Array, va: Float64Array): Record<'pf' | 'qf' | 'pt' | 'qt', number> {
    const { gff, gft, gtf, gtt, bff, bft, btf, btt } = this.branches[k];
    const from = this.grid.from[k];
    const to = this.grid.to[k];
    const cos = vm[from] * vm[to] * Math.cos(va[from] - va[to]);
    const sin = vm[from] * vm[to] * Math.sin(va[from] - va[to]);
    return {
      pf: gff * vm[from] ** 2 + gft * cos + bft * sin,
      qf: -bff * vm[from] ** 2 - bft * cos + gft * sin,
      pt: gtt * vm[to] ** 2 + gtf * cos - btf * sin,
      qt: -btt * vm[to] ** 2 - btf * cos - gtf * sin,
    };
  }
}
