/**
 * An operating point of the in-service components, in the units and signs of `Network`.
 * A quantity that the model lacks is absent: DC models have no `vm` and no reactive power.
 */
export interface Solution {
  buses: BusSolution[];
  generators: GeneratorSolution[];
  branches: BranchSolution[];
  dcLines: DcLineSolution[];
}

export const noSolution = (): Solution => ({
  buses: [],
  generators: [],
  branches: [],
  dcLines: [],
});

export interface BusSolution {
  id: number;
  vm?: number;
  va?: number;
  /** Marginal cost of demand: $/MWh and $/MVArh. */
  price?: number;
  reactivePrice?: number;
}

export interface GeneratorSolution {
  id: number;
  pg: number;
  qg?: number;
}

/** Each flow is the power that enters the branch at that end. */
export interface BranchSolution {
  id: number;
  pf: number;
  pt: number;
  qf?: number;
  qt?: number;
  /** Relaxations only: the real and imaginary parts of `V[from] · conj(V[to])`, per unit. */
  wr?: number;
  wi?: number;
}

export interface DcLineSolution {
  id: number;
  pf: number;
  pt: number;
  qf?: number;
  qt?: number;
}

export const MODELS = ['ac', 'acr', 'dc', 'dcmp', 'nfa', 'soc', 'qc'] as const;
export type ModelName = (typeof MODELS)[number];
