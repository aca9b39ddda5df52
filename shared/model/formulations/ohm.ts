import type { Branch } from '../../grid/network/network.js';
import { branchAdmittance } from '../../grid/network/admittance.js';
import { type ProblemBuilder, product, type Term } from '../../numerics/solver/problem-builder.js';
import type { Variable } from '../../numerics/solver/problem.js';
import type { BusEquations, Line } from './formulation.js';

export type VoltageEquations = Required<BusEquations>;
export type AcFlows = Record<'pf' | 'pt' | 'qf' | 'qt', Variable>;

/** `real · wr + imaginary · wi`, where `wr + j·wi = V[from] · conj(V[to])`. */
export type CrossTerms = (real: number, imaginary: number) => Term[];

/** The size of a branch's series admittance, per unit. */
export function admittanceOf({ r, x }: Branch): number {
  return 1 / Math.sqrt(r * r + x * x);
}

/** The four flows of a line by Ohm's law, within its thermal limit at both ends. */
export function acFlows(
  model: ProblemBuilder,
  line: Line,
  from: VoltageEquations,
  to: VoltageEquations,
  cross: CrossTerms,
): AcFlows {
  const { gff, gft, gtf, gtt, bff, bft, btf, btt } = branchAdmittance(line.branch);
  const flow = (name: string, own: Term[], mutual: Term[]): Variable => {
    for (let k = 0; k < mutual.length; k++) own.push(mutual[k]);
    return model.define(name, line.branch.id, own);
  };
  const pf = flow('pf', from.squaredVoltage(gff), cross(gft, bft));
  const qf = flow('qf', from.squaredVoltage(-bff), cross(-bft, gft));
  const pt = flow('pt', to.squaredVoltage(gtt), cross(gtf, -btf));
  const qt = flow('qt', to.squaredVoltage(-btt), cross(-btf, -gtf));
  thermalLimit(model, 'thermal_from', line, pf, qf);
  thermalLimit(model, 'thermal_to', line, pt, qt);
  return { pf, pt, qf, qt };
}

/** `p² + q² ≤ rating²`, divided by `2 · rating` so that a small excess reads per unit. */
function thermalLimit(
  model: ProblemBuilder,
  family: string,
  { branch, rating }: Line,
  p: Variable,
  q: Variable,
): void {
  const scale = 0.5 / rating;
  const terms = [product(scale, p, p), product(scale, q, q)];
  model.limit(family, branch.id, -Infinity, terms, rating / 2);
}
