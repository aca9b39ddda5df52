/** Solves one scenario after another. A result never depends on which came before. */
import { buildOpf, type OpfModel } from '../../shared/model/problems/opf-model.js';
import { inService } from '../../shared/grid/network/in-service.js';
import type { Network } from '../../shared/grid/network/network.js';
import { createSolver } from '../../shared/numerics/solver/create-solver.js';
import type { LocalSolver, SolverName } from '../../shared/numerics/solver/local-solver.js';
import type { Row } from '../../shared/numerics/solver/problem.js';
import { lapTimer } from '../../shared/support/lap-timer.js';
import { sumOf } from '../../shared/support/collections.js';
import {
  applyScenario,
  demandByBus,
  type Load,
  loadsOf,
  type Outage,
  type Scenario,
} from '../scenarios/scenario.js';
import { branchCone } from './branch-cone.js';
import { type Extract, Extractor } from './extractor.js';
import type { DatasetModel, Shapes, Termination } from './layout.js';

/**
 * A scenario starts from the optimum at the nearest multiple of this share of the nominal load.
 * That saves up to half the iterations of a cold start; the nominal optimum is too far to help.
 */
const LEVEL_STEP = 0.1;
const MAX_LEVEL = 30;

export interface ScenarioOutcome {
  verdict: Termination;
  optimum?: Extract & { objective: number };
  seconds: { build: number; solve: number; extract: number };
}

/** The problem of one set of outages, with its symbolic factorization. */
class Topology {
  readonly extractor: Extractor;
  /** The right-hand sides as built. */
  private readonly nominal: Float64Array;

  private constructor(
    intact: Network,
    model: DatasetModel,
    private readonly opf: OpfModel,
    readonly solver: LocalSolver,
  ) {
    this.extractor = new Extractor(intact, model, opf);
    this.nominal = opf.problem.rowLower.slice();
  }

  static async create(
    intact: Network,
    outages: Outage[],
    model: DatasetModel,
    solver: SolverName,
  ): Promise<Topology> {
    const network = inService(applyScenario(intact, { loads: [], outages }));
    const opf = buildOpf(network, model === 'soc' ? branchCone : model);
    return new Topology(intact, model, opf, await createSolver(solver, opf.problem));
  }

  setLoads(loads: readonly Load[]): void {
    const { network, balances, problem } = this.opf;
    const demands = demandByBus(loads);
    const move = (row: Row | undefined, change: number): void => {
      if (row === undefined) return;
      problem.rowLower[row] = problem.rowUpper[row] = this.nominal[row] + change / network.baseMva;
    };
    network.buses.forEach((bus, k) => {
      const { pd, qd } = demands.get(bus.id) ?? bus;
      move(balances[k]?.p, pd - bus.pd);
      move(balances[k]?.q, qd - bus.qd);
    });
  }
}

export class ScenarioSolver {
  private readonly nominalLoads: Load[];
  private readonly starts = new Map<number, Record<string, Float64Array>>();
  private damaged?: { outages: string; topology: Topology };

  private constructor(
    private readonly network: Network,
    readonly model: DatasetModel,
    private readonly solverName: SolverName,
    private readonly intact: Topology,
  ) {
    this.nominalLoads = loadsOf(network);
  }

  /** `network` is all in service. */
  static async create(
    network: Network,
    model: DatasetModel,
    solver: SolverName = 'builtin',
  ): Promise<ScenarioSolver> {
    const intact = await Topology.create(network, [], model, solver);
    return new ScenarioSolver(network, model, solver, intact);
  }

  shapes(part: 'primal' | 'dual'): Shapes {
    return this.intact.extractor.shapes(part);
  }

  async solve({ loads, outages }: Pick<Scenario, 'loads' | 'outages'>): Promise<ScenarioOutcome> {
    const lap = lapTimer();
    const topology = await this.topologyWith(outages);
    // The other solvers keep state of their own between solves, so they start cold.
    const warm = topology === this.intact && this.solverName === 'builtin' && loads.length > 0;
    if (warm) topology.solver.restore(this.startFor(loads));
    topology.setLoads(loads);
    const build = lap();
    const outcome = topology.solver.solve({ warm });
    const solve = lap();
    const optimum =
      outcome.status === 'solved'
        ? { objective: outcome.objective, ...topology.extractor.extract(outcome) }
        : undefined;
    return { verdict: outcome.status, optimum, seconds: { build, solve, extract: lap() } };
  }

  private async topologyWith(outages: Outage[]): Promise<Topology> {
    if (outages.length === 0) return this.intact;
    const key = JSON.stringify(outages);
    if (this.damaged?.outages !== key) {
      const topology = await Topology.create(this.network, outages, this.model, this.solverName);
      this.damaged = { outages: key, topology };
    }
    return this.damaged.topology;
  }

  /** Empty, which makes the start cold, where the level has no solution. */
  private startFor(loads: readonly Load[]): Record<string, Float64Array> {
    const share = totalSize(loads) / totalSize(this.nominalLoads);
    const level = Math.min(Math.round(share / LEVEL_STEP) || 0, MAX_LEVEL);
    let start = this.starts.get(level);
    if (start === undefined) {
      const factor = level * LEVEL_STEP;
      this.intact.setLoads(
        this.nominalLoads.map(({ bus, pd, qd }) => ({ bus, pd: pd * factor, qd: qd * factor })),
      );
      this.intact.solver.solve();
      start = this.intact.solver.snapshot();
      this.starts.set(level, start);
    }
    return start;
  }
}

const totalSize = (loads: readonly Load[]): number => sumOf(loads, ({ pd }) => Math.abs(pd));
