/** One snapshot of a balanced network as an `AreaProblem`, with whole copies of its tie-lines. */
import type { Area, AreaId } from '../../grid/areas/area.js';
import { evaluateCost } from '../../grid/network/cost.js';
import type { Cost, Network } from '../../grid/network/network.js';
import { type ModelName, noSolution, type Solution } from '../../grid/network/solution.js';
import { createSolver } from '../../numerics/solver/create-solver.js';
import type {
  LocalSolver,
  Optimum,
  SolveOptions,
  SolverName,
} from '../../numerics/solver/local-solver.js';
import type { Objective, Variable } from '../../numerics/solver/problem.js';
import { prefixed, type Snapshot, withPrefix } from '../../support/snapshot.js';
import type { AreaProblem, Fault, LocalOutcome, Penalty } from '../area-problem.js';
import type { Coupling } from '../coupling.js';
import { WORKING_BASE_MVA } from '../topology.js';
import { describeFaults } from './faults.js';
import { FloatingAngles, freeReferences } from './floating-angles.js';
import { joinedViolation } from './joined-violation.js';
import { buildOpf, type OpfModel } from './opf-model.js';
import { dispatchCost, readSolution } from './read-solution.js';
import { describeCoupling, tieCouplings, type Ties } from './tie-couplings.js';

export function buildOverlappingArea(
  area: Area,
  name: ModelName,
): { model: OpfModel; links: Ties[] } {
  const ids = new Set(area.virtualGenerators.map(({ bus }) => bus));
  const model = buildOpf(area.network, name, { ids, role: 'virtual-generator' });
  return { model, links: tieCouplings(area, model) };
}

export class OverlappingArea implements AreaProblem {
  readonly convex: boolean;
  readonly totals: AreaProblem['totals'];
  readonly workingBase: number;
  readonly violation: AreaProblem['violation'];
  latest?: AreaProblem['latest'];
  reference?: FloatingAngles;

  /** Of each copy. */
  private readonly variables: Variable[];
  private readonly ownCost: Pick<Objective, 'linear' | 'quadratic'>;
  private optimum?: Pick<Optimum, 'x' | 'rowDuals'>;
  private violated: Fault[] = [];

  static async create(
    area: Area,
    choice: { model: ModelName; solver: SolverName; floating: boolean },
  ): Promise<OverlappingArea> {
    const freed = choice.floating ? freeReferences(area) : undefined;
    const { model, links } = buildOverlappingArea(freed?.area ?? area, choice.model);
    const solver = await createSolver(choice.solver, model.problem);
    const problem = new OverlappingArea(area, choice.model, model, links, solver);
    if (freed) problem.reference = new FloatingAngles(freed, links, (bus) => problem.angleAt(bus));
    return problem;
  }

  private constructor(
    area: Area,
    name: ModelName,
    private readonly model: OpfModel,
    readonly links: Ties[],
    private readonly solver: LocalSolver,
  ) {
    const { linear, quadratic } = model.problem.objective;
    const dummies = new Set(area.virtualGenerators.map(({ bus }) => bus));
    this.convex = model.formulation.convex;
    this.totals = totalsOf(area.network);
    this.workingBase = WORKING_BASE_MVA / area.network.baseMva;
    this.violation = joinedViolation(model, name, links, (bus) => dummies.has(bus));
    this.variables = links.flatMap(({ couplings }) => couplings.map(({ variable }) => variable));
    this.ownCost = { linear: linear.slice(), quadratic: quadratic.slice() };
  }

  solve({ duals, penalties, targets }: Penalty, options: SolveOptions): LocalOutcome {
    const { linear, quadratic } = this.model.problem.objective;
    linear.set(this.ownCost.linear);
    quadratic.set(this.ownCost.quadratic);
    this.variables.forEach((variable, k) => {
      linear[variable] += duals[k] - penalties[k] * targets[k];
      quadratic[variable] += penalties[k] / 2;
    });
    const outcome = this.solver.solve({ warm: true, ...options });
    const { iterations } = outcome;
    if (outcome.status === 'solved') this.keep(outcome);
    else if (outcome.status !== 'infeasible') return { ...outcome, status: 'failed' };
    else this.violated = describeFaults(this.model, outcome.violations);
    return { status: outcome.status, iterations };
  }

  meanPrice(): number {
    const rows = this.model.balances.flatMap((balance) => balance?.p ?? []);
    const sum = rows.reduce((all, row) => all + Math.abs(this.optimum?.rowDuals[row] ?? 0), 0);
    return sum / rows.length;
  }

  sensitivity(): Float64Array | undefined {
    return this.solver.sensitivity?.(this.variables);
  }

  describe(coupling: Coupling, neighbour: AreaId): string {
    const ties = this.links.find((link) => link.neighbour === neighbour) as Ties;
    return describeCoupling(this.model, ties, coupling);
  }

  solution(): Solution {
    if (this.optimum === undefined) return noSolution();
    const solution = readSolution(this.model, this.optimum);
    return this.reference?.alignSolution(solution) ?? solution;
  }

  faults(): Fault[] {
    return this.violated;
  }

  snapshot(): Snapshot {
    if (this.optimum === undefined) return {};
    return { ...structuredClone(this.optimum), ...prefixed('solver', this.solver.snapshot()) };
  }

  restore(snapshot: Snapshot): void {
    this.solver.restore(withPrefix('solver', snapshot));
    if ('x' in snapshot) this.keep({ x: snapshot.x, rowDuals: snapshot.rowDuals });
  }

  /** In radians. 0 in a model without angles. */
  private angleAt(bus: number): number {
    if (this.optimum === undefined) return 0;
    const { variables } = this.model.busAt(bus);
    const { x } = this.optimum;
    return 'va' in variables
      ? x[variables.va]
      : (this.model.formulation.voltage(variables, x).va ?? 0);
  }

  /** Copies the point, since a failed solve would overwrite the solver's own arrays. */
  private keep({ x, rowDuals }: Pick<Optimum, 'x' | 'rowDuals'>): void {
    this.optimum ??= { x: x.slice(), rowDuals: rowDuals.slice() };
    this.optimum.x.set(x);
    this.optimum.rowDuals.set(rowDuals);
    const values = Float64Array.from(this.variables, (variable) => x[variable]);
    this.latest = { values, cost: dispatchCost(this.model, x) };
  }
}

function totalsOf({ buses, generators, dcLines, baseMva }: Network): AreaProblem['totals'] {
  const load = buses.reduce((sum, { pd }) => sum + Math.abs(pd), 0);
  // A source without a limit counts as one that could meet the area's load.
  const unlimited = Math.max(load, Math.min(baseMva, WORKING_BASE_MVA));
  const finite = (limit: number): number =>
    Number.isFinite(limit) ? limit : Math.sign(limit) * unlimited;
  const span = ({ cost, pmin, pmax }: { cost?: Cost; pmin: number; pmax: number }): number =>
    Math.abs(evaluateCost(cost, finite(pmax)) - evaluateCost(cost, finite(pmin)));
  return {
    capacity: generators.reduce(
      (sum, g) => sum + Math.abs(finite(g.pmax) - finite(g.pmin)) / baseMva,
      0,
    ),
    cost: [...generators, ...dcLines].reduce((sum, source) => sum + span(source), 0),
  };
}
