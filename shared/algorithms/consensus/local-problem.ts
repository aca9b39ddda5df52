/** One area's OPF with a penalty on its shared variables: the part common to consensus methods. */
import type { AreaId } from '../../grid/areas/area.js';
import { describeFaults } from '../../model/problems/faults.js';
import type { OpfModel } from '../../model/problems/opf-model.js';
import {
  buildOverlappingArea,
  type OverlappingArea,
  type SharedVariable,
} from '../../model/problems/overlapping-area.js';
import { dispatchCost, readSolution } from '../../model/problems/read-solution.js';
import type { Solution } from '../../grid/network/solution.js';
import { createSolver } from '../../numerics/solver/create-solver.js';
import type { LocalSolver, Optimum, SolveOptions } from '../../numerics/solver/local-solver.js';
import { prefixed, withPrefix } from '../../support/snapshot.js';
import {
  type AgentContext,
  type Exchange,
  type Fault,
  type Fields,
  type Resumable,
  RunFailure,
  type SharedValue,
  type Snapshot,
} from '../algorithm.js';

/** What one neighbour shares: the positions `start ≤ k < end` of the area's shared variables. */
export interface Link {
  neighbour: AreaId;
  start: number;
  end: number;
}

/** Adds `Σ duals·x + penalties/2 · (x − targets)²` over the shared variables to the cost. */
export interface Penalty {
  duals?: Float64Array;
  penalties: Float64Array;
  targets: Float64Array;
}

/** Shared quantities that are 1 at a flat start. The others are 0. */
const UNIT_QUANTITIES = new Set(['vm', 'vr', 'w', 'wr']);

const flatValue = ({ quantity }: SharedVariable): number => Number(UNIT_QUANTITIES.has(quantity));

export class LocalProblem implements Resumable {
  /** In area order, like an agent's peers. */
  readonly links: Link[] = [];
  /** Link after link. A variable shared with two neighbours is there twice. */
  readonly shared: SharedVariable[] = [];
  /** This area's copies after the last solve; before the first, a flat start. */
  readonly values: Float64Array;
  /** $/h at the last solve, without the penalty. */
  cost = 0;
  /** The solver's iterations in the last solve. */
  solverIterations = 0;
  readonly model: OpfModel;
  readonly violation: OverlappingArea['violation'];

  private readonly ownLinear: Float64Array;
  private readonly ownQuadratic: Float64Array;
  private optimum?: Pick<Optimum, 'x' | 'rowDuals'>;
  private violated: Fault[] = [];

  static async create(context: AgentContext): Promise<LocalProblem> {
    const overlapping = buildOverlappingArea(context.area, context.settings.model);
    const solver = await createSolver(context.settings.solver, overlapping.model.problem);
    return new LocalProblem(context, overlapping, solver);
  }

  private constructor(
    private readonly context: AgentContext,
    { model, links, violation }: OverlappingArea,
    readonly solver: LocalSolver,
  ) {
    this.model = model;
    this.violation = violation;
    for (const { neighbour, variables } of links) {
      const start = this.shared.length;
      for (const variable of variables) this.shared.push(variable);
      this.links.push({ neighbour, start, end: this.shared.length });
    }
    this.values = this.perShared(flatValue);
    this.ownLinear = model.problem.objective.linear.slice();
    this.ownQuadratic = model.problem.objective.quadratic.slice();
  }

  perShared(valueOf: (shared: SharedVariable, position: number) => number): Float64Array {
    return Float64Array.from(this.shared, valueOf);
  }

  /** A view of the entries of `array` that concern the neighbour at position `peer`. */
  part(array: Float64Array, peer: number): Float64Array {
    return array.subarray(this.links[peer].start, this.links[peer].end);
  }

  /** Sends each neighbour its part of `arrays`, and expects the same of it. */
  exchange(step: string, arrays: Fields): Exchange {
    const each = <T>(peer: number, of: (part: Float64Array) => T): Record<string, T> =>
      Object.fromEntries(Object.entries(arrays).map(([name, x]) => [name, of(this.part(x, peer))]));
    return {
      step,
      send: (peer) => each(peer, (part) => part),
      expect: (peer) => each(peer, (part) => part.length),
    };
  }

  /** One field of the neighbours' messages, in the order of `shared`. */
  join(messages: readonly Readonly<Record<string, Float64Array>>[], field: string): Float64Array {
    const joined = new Float64Array(this.shared.length);
    messages.forEach((fields, peer) => joined.set(fields[field], this.links[peer].start));
    return joined;
  }

  /**
   * The first values and duals: the warm start's where it has them. Otherwise a flat start, with
   * exports paid and imports charged at `price`, in $/h per unit.
   */
  start(price: number, earlier = this.earlier()): { values: Float64Array; duals: Float64Array } {
    return {
      values: this.perShared((shared, k) => earlier[k]?.value ?? flatValue(shared)),
      duals: this.perShared(({ exports }, k) => earlier[k]?.dual ?? -exports * price),
    };
  }

  /** What the warm start has for each shared variable. */
  earlier(): (SharedValue | undefined)[] {
    return this.links.flatMap(({ neighbour, start, end }) => {
      const ofLink = (this.context.warmStart ?? []).filter((v) => v.neighbour === neighbour);
      const byName = new Map(ofLink.map((shared) => [shared.name, shared]));
      return this.shared.slice(start, end).map(({ name }) => byName.get(name));
    });
  }

  /**
   * Solves from the last solution and updates `values` and `cost`, or throws a `RunFailure`.
   * Pass the price scale as `options.gradientScale`.
   */
  solve({ duals, penalties, targets }: Penalty, options: SolveOptions): void {
    const { linear, quadratic } = this.model.problem.objective;
    linear.set(this.ownLinear);
    quadratic.set(this.ownQuadratic);
    this.shared.forEach(({ variable }, k) => {
      linear[variable] += (duals?.[k] ?? 0) - penalties[k] * targets[k];
      quadratic[variable] += penalties[k] / 2;
    });
    const outcome = this.solver.solve({ warm: true, ...options });
    this.solverIterations = outcome.iterations;
    if (outcome.status === 'solved') return this.keep(outcome);

    // The constraints never change, so an area that has been solved once is feasible.
    if (outcome.status === 'infeasible' && this.optimum === undefined) {
      this.violated = describeFaults(this.model, outcome.violations);
      throw new RunFailure('infeasible', 'no dispatch is feasible, whatever the neighbours do');
    }
    const reason = 'reason' in outcome ? outcome.reason : 'the solver lost feasibility';
    throw new RunFailure('numerical_failure', `the local solve failed: ${reason}`);
  }

  /** The angle of a bus at the last solve, in radians. 0 in a model without angles. */
  angleAt(bus: number): number {
    if (this.optimum === undefined) return 0;
    const { buses, busPositions, formulation } = this.model;
    const { variables } = buses[busPositions.get(bus) as number];
    const { x } = this.optimum;
    return 'va' in variables ? x[variables.va] : (formulation.voltage(variables, x).va ?? 0);
  }

  /** The mean size of the area's nodal prices at the last solve, in $/h per unit. */
  meanPrice(): number {
    const rows = this.model.balances.flatMap((balance) => balance?.p ?? []);
    const sum = rows.reduce((all, row) => all + Math.abs(this.optimum?.rowDuals[row] ?? 0), 0);
    return sum / rows.length;
  }

  solution(): Solution {
    if (this.optimum === undefined) return { buses: [], generators: [], branches: [], dcLines: [] };
    return readSolution(this.model, this.optimum);
  }

  sharedValues(duals: Float64Array): SharedValue[] {
    return this.links.flatMap(({ neighbour, start, end }) =>
      this.shared.slice(start, end).map(({ name }, k) => ({
        neighbour,
        name,
        value: this.values[start + k],
        dual: duals[start + k],
      })),
    );
  }

  faults(): Fault[] {
    return this.violated;
  }

  snapshot(): Snapshot {
    if (this.optimum === undefined) return {};
    const { x, rowDuals } = this.optimum;
    return {
      x: x.slice(),
      rowDuals: rowDuals.slice(),
      ...prefixed('solver', this.solver.snapshot()),
    };
  }

  restore(snapshot: Snapshot): void {
    this.solver.restore(withPrefix('solver', snapshot));
    if ('x' in snapshot) this.keep({ x: snapshot.x, rowDuals: snapshot.rowDuals });
  }

  /** Copies the point, since a failed solve would overwrite the solver's own arrays. */
  private keep({ x, rowDuals }: Pick<Optimum, 'x' | 'rowDuals'>): void {
    this.optimum ??= { x: x.slice(), rowDuals: rowDuals.slice() };
    this.optimum.x.set(x);
    this.optimum.rowDuals.set(rowDuals);
    this.shared.forEach(({ variable }, k) => (this.values[k] = x[variable]));
    this.cost = dispatchCost(this.model, x);
  }
}
