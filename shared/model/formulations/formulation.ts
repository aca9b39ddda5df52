import type { Branch, Bus } from '../../grid/network/network.js';
import type { ProblemBuilder, Term } from '../../numerics/solver/problem-builder.js';
import type { Variable } from '../../numerics/solver/problem.js';

export interface Node {
  bus: Bus;
  /** The pivot group of the bus: its voltage variables and its balance rows. */
  group: number;
  /** Another area holds this bus's own constraints, so a formulation adds no rows for it. */
  borrowed: boolean;
}

/** A branch with its limits per unit and in radians. `from` and `to` are positions in `nodes`. */
export interface Line {
  branch: Branch;
  from: number;
  to: number;
  rating: number;
  angmin: number;
  angmax: number;
}

export interface NetworkGraph {
  nodes: Node[];
  lines: Line[];
}

/** Variables by their names in the field, such as `va` or `pf`. */
export type Named = Readonly<Record<string, Variable>>;

export interface BusEquations {
  /** All variables of the bus. Neighbouring areas share them at both ends of a tie-line. */
  variables: Named;
  /** `coefficient · vm²`. Absent from a model in which `vm` is 1. */
  squaredVoltage?(coefficient: number): Term[];
}

export interface LineEquations {
  /** Power into the line at each end. Without `pt`, the line is lossless. */
  flows: { pf: Variable; pt?: Variable; qf?: Variable; qt?: Variable };
  /** What a tie-line shares beside its flows and its buses' variables. */
  alsoShared?: Named;
  /** For a relaxation: `V[from] · conj(V[to])` at `x`. */
  voltageProduct?(x: Float64Array): { wr: number; wi: number };
}

/** The network equations of one OPF model. Generators, costs and balance are common to all. */
export interface Formulation {
  reactivePower: boolean;
  convex: boolean;
  /** Adds variables and rows, and gives those of each node and line in the grid's order. */
  build(
    model: ProblemBuilder,
    grid: NetworkGraph,
  ): { buses: BusEquations[]; lines: LineEquations[] };
  /** Magnitude per unit and angle in radians, as far as the model has them. */
  voltage(variables: Named, x: Float64Array): { vm?: number; va?: number };
}
