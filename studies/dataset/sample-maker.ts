import type { Network } from '../../shared/grid/network/network.js';
import { createSampler } from '../scenarios/sampler.js';
import { applyScenario, type Scenario } from '../scenarios/scenario.js';
import type { DistributedPlan } from './distributed.js';
import type { Settings } from './options.js';
import { CRASHED, type ModelOutcomes, RecordLayout } from './record.js';
import { ScenarioSolver } from './scenario-solver.js';

/** All that a sample depends on beside its seed. `network` is all in service. */
export interface Recipe extends Pick<Settings, 'models' | 'sampling' | 'solver'> {
  network: Network;
  distributed?: DistributedPlan;
}

/** Turns seeds into records. */
export class SampleMaker {
  readonly draw: (seed: number) => Scenario;
  readonly layout: RecordLayout;

  private constructor(
    private readonly recipe: Recipe,
    readonly solvers: ScenarioSolver[],
  ) {
    this.draw = createSampler(recipe.network, recipe.sampling);
    this.layout = new RecordLayout(recipe.network, solvers, recipe.distributed?.columns);
  }

  static async create(recipe: Recipe): Promise<SampleMaker> {
    const { network, models, solver } = recipe;
    const solvers = models.map((model) => ScenarioSolver.create(network, model, solver));
    return new SampleMaker(recipe, await Promise.all(solvers));
  }

  async make(seed: number): Promise<Float64Array> {
    const { network, distributed: plan } = this.recipe;
    const scenario = this.draw(seed);
    const outcomes: ModelOutcomes[] = [];
    for (const solver of this.solvers) {
      const outcome: ModelOutcomes = { model: solver.model, central: await solver.solve(scenario) };
      if (plan && outcome.central.optimum) {
        const { solveDistributed } = await import('./distributed.js');
        outcome.distributed = await solveDistributed(
          applyScenario(network, scenario),
          solver.model,
          plan,
        );
      }
      outcomes.push(outcome);
    }
    return this.layout.pack(scenario, outcomes);
  }

  /** The record of a sample whose solve brings its worker down. */
  crashed(seed: number): Float64Array {
    const outcomes = this.recipe.models.map((model) => ({ model, central: CRASHED }));
    return this.layout.pack(this.draw(seed), outcomes);
  }
}
