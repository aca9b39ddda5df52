/** A sample as one flat list of numbers, in which it travels and waits in the journal. */
import type { Network } from '../../shared/grid/network/network.js';
import { inServiceFlags, loadsOf, type Scenario } from '../scenarios/scenario.js';
import type { DistributedOutcome } from './distributed.js';
import {
  DATASET_MODELS,
  type DatasetModel,
  fileOf,
  FORMULATION,
  hasVerdict,
  INPUT,
  isTestSeed,
  type Shapes,
  sizeOf,
  type Split,
  TERMINATION,
  terminationStatus,
} from './layout.js';
import type { ScenarioOutcome, ScenarioSolver } from './scenario-solver.js';

/** A `seed` takes no place in the record, whose singles could not hold it. */
export type FieldType = 'real' | 'flag' | 'count' | 'seed' | 'text';

/** One HDF5 array, and its place in the record. */
export interface Field {
  file: string;
  name: string;
  type: FieldType;
  shape: number[];
  start: number;
  end: number;
}

type Values = Record<string, ArrayLike<number> | number | string | undefined>;

const formulationName = (model: DatasetModel): string => `tieline.${FORMULATION[model]}`;

/** The status of a distributed solve that was left out, as the sample has no optimum. */
const NOT_RUN = 'not_run';

/** A record holds a text as its position here. */
export const WORDS: readonly string[] = [
  ...Object.values(TERMINATION).flatMap(({ local, global }) => [local, global]),
  ...['FEASIBLE_POINT', 'NO_SOLUTION', ...DATASET_MODELS.map(formulationName)],
  ...[NOT_RUN, 'converged', 'infeasible', 'iteration_limit', 'diverged', 'numerical_failure'],
];

export function metaOf(
  model: DatasetModel,
  { verdict, optimum, seconds }: ScenarioOutcome,
): Record<string, number | string> {
  const pointStatus = optimum ? 'FEASIBLE_POINT' : 'NO_SOLUTION';
  return {
    formulation: formulationName(model),
    termination_status: terminationStatus(model, verdict),
    primal_status: pointStatus,
    dual_status: pointStatus,
    primal_objective_value: optimum?.objective ?? NaN,
    dual_objective_value: optimum?.dualObjective ?? NaN,
    build_time: seconds.build,
    solve_time: seconds.solve,
    extract_time: seconds.extract,
  };
}

export const CRASHED: ScenarioOutcome = {
  verdict: 'crashed',
  seconds: { build: NaN, solve: NaN, extract: NaN },
};

export interface ModelOutcomes {
  model: DatasetModel;
  central: ScenarioOutcome;
  distributed?: DistributedOutcome;
}

export class RecordLayout {
  readonly fields: Field[] = [];
  readonly models: DatasetModel[];
  length = 0;

  /** `shared` counts the shared variables of each model, in a dataset with a partition. */
  constructor(
    private readonly network: Network,
    solvers: readonly ScenarioSolver[],
    shared: Partial<Record<DatasetModel, { length: number }>> = {},
  ) {
    this.models = solvers.map(({ model }) => model);
    const perLoad = [loadsOf(network).length];
    const perGenerator = [network.generators.length];
    this.add(INPUT, 'seed', { seed: [] });
    this.add(INPUT, 'real', { pd: perLoad, qd: perLoad });
    this.add(INPUT, 'flag', { branch_status: [network.branches.length], gen_status: perGenerator });
    this.add(INPUT, 'real', { reserve_requirement: [], rmin: perGenerator, rmax: perGenerator });
    for (const solver of solvers) this.addModel(solver, shared[solver.model]?.length);
  }

  /** Whatever a model lacks for want of an optimum is NaN. */
  pack(scenario: Scenario, outcomes: readonly ModelOutcomes[]): Float64Array {
    const record = new Float64Array(this.length);
    this.put(record, INPUT, this.inputOf(scenario), 0);
    for (const { model, central, distributed } of outcomes) {
      const { primal = {}, dual = {} } = central.optimum ?? {};
      const absent = central.optimum ? 0 : NaN;
      this.put(record, fileOf(model, 'primal'), primal, absent);
      this.put(record, fileOf(model, 'dual'), dual, absent);
      this.put(record, fileOf(model, 'meta'), metaOf(model, central), NaN);
      const { status = NOT_RUN, iterations = 0, agreed } = distributed ?? {};
      this.put(record, fileOf(model, 'shared'), { status, iterations, ...agreed }, NaN);
    }
    return record;
  }

  /** One model's finding of infeasibility outweighs another's failure. */
  splitOf(record: ArrayLike<number>, seed: number, testFraction: number): Split {
    const statuses = this.textsOf(record, 'termination_status');
    if (statuses.some((status) => hasVerdict(status, 'infeasible'))) return 'infeasible';
    if (!statuses.every((status) => hasVerdict(status, 'solved'))) return 'failed';
    return isTestSeed(seed, testFraction) ? 'test' : 'train';
  }

  /** Whether a distributed solve of the sample was run and did not converge. */
  disagrees(record: ArrayLike<number>): boolean {
    return this.textsOf(record, 'status').some(
      (status) => status !== 'converged' && status !== NOT_RUN,
    );
  }

  private textsOf(record: ArrayLike<number>, name: string): string[] {
    return this.fields
      .filter((field) => field.name === name)
      .map(({ start }) => WORDS[record[start]]);
  }

  private addModel(solver: ScenarioSolver, sharedCount?: number): void {
    const { model } = solver;
    this.add(fileOf(model, 'primal'), 'real', solver.shapes('primal'));
    this.add(fileOf(model, 'dual'), 'real', solver.shapes('dual'));
    this.add(fileOf(model, 'meta'), 'seed', { seed: [] });
    for (const [name, value] of Object.entries(metaOf(model, CRASHED))) {
      this.add(fileOf(model, 'meta'), typeof value === 'string' ? 'text' : 'real', { [name]: [] });
    }
    if (sharedCount === undefined) return;
    const file = fileOf(model, 'shared');
    this.add(file, 'seed', { seed: [] });
    this.add(file, 'text', { status: [] });
    this.add(file, 'count', { iterations: [] });
    this.add(file, 'real', {
      objective: [],
      mismatch: [],
      value: [sharedCount],
      dual: [sharedCount],
      penalty: [sharedCount],
    });
  }

  private add(file: string, type: FieldType, shapes: Shapes): void {
    for (const [name, shape] of Object.entries(shapes)) {
      const start = this.length;
      this.length += type === 'seed' ? 0 : sizeOf(shape);
      this.fields.push({ file, name, type, shape, start, end: this.length });
    }
  }

  private put(record: Float64Array, file: string, values: Values, absent: number): void {
    for (const { name, start, end } of this.fields.filter((field) => field.file === file)) {
      const value = values[name] ?? absent;
      if (typeof value === 'object') record.set(value, start);
      else record.fill(typeof value === 'string' ? WORDS.indexOf(value) : value, start, end);
    }
  }

  private inputOf({ loads, outages }: Scenario): Values {
    const { baseMva, branches, generators } = this.network;
    return {
      pd: loads.map(({ pd }) => pd / baseMva),
      qd: loads.map(({ qd }) => qd / baseMva),
      branch_status: inServiceFlags(branches, 'branch', outages),
      gen_status: inServiceFlags(generators, 'generator', outages),
    };
  }
}
