/** How far predicted solutions are from feasible, and from a dataset's optima. */
import { relativeGap } from '../../coordinator/results/result.js';
import { checkSolution, DEFAULT_TOLERANCE } from '../../shared/grid/check/check.js';
import { compareSolutions } from '../../shared/grid/check/compare.js';
import type { FamilyName } from '../../shared/grid/check/families.js';
import { InputError } from '../../shared/support/errors.js';
import { mapValues } from '../../shared/support/collections.js';
import { applyScenario } from '../scenarios/scenario.js';
import { Hdf5Reader, loadHdf5 } from './hdf5.js';
import type { Arrays, DatasetModel, Split } from './layout.js';
import { countSamples, type Dataset, primalArrays, type Sample } from './reader.js';
import { FLOWS, solutionOf } from './solution.js';

export interface ScoreOptions {
  /** By default `test`. */
  split?: Split;
  /** By default the dataset's only model, or else the one whose arrays the predictions have. */
  model?: DatasetModel;
  /** The largest residual of a prediction that counts as feasible, per unit. By default 1e-4. */
  tolerance?: number;
  onSample?(score: SampleScore): void;
}

/** Over all samples and components. */
export interface Spread {
  mean: number;
  max: number;
  /** The sample with the largest value, unless all are 0. */
  worstSeed?: number;
}

export interface SampleScore {
  seed: number;
  maxViolation: number;
  /** $/h of the predicted dispatch, and of the stored optimum. */
  cost: number;
  objective: number;
  /** |cost − objective| / |objective|. */
  gap: number;
}

/** Per unit and in radians. A prediction that is not a number counts as infinitely far off. */
export interface Score {
  model: DatasetModel;
  split: Split;
  tolerance: number;
  samples: number;
  /** The predictions that violate nothing by more than the tolerance. */
  feasible: number;
  /** Of each sample's worst residual. */
  maxViolation: Spread;
  gap: Spread;
  violations: Partial<Record<FamilyName, Spread>>;
  /** Absolute differences from the stored optimum, by quantity. */
  errors: Record<string, Spread>;
}

/**
 * `file` is HDF5 with the arrays of a `primal.h5`, one row for each sample of the split. Flows may
 * be left out; those given are held to the voltages by Ohm's law.
 */
export async function scorePredictions(
  dataset: Dataset,
  file: string,
  options: ScoreOptions = {},
): Promise<Score> {
  await loadHdf5();
  const { split = 'test', tolerance = DEFAULT_TOLERANCE } = options;
  if (split === 'infeasible' || split === 'failed') {
    throw new InputError(
      `the ${split} samples have no optimum to score against; choose train or test`,
    );
  }
  const predictions = await Hdf5Reader.open(file);
  try {
    const names = predictions.names();
    const model = options.model ?? modelOf(names, dataset);
    const samples = await countSamples(dataset, split, model);
    if (samples === 0) throw new InputError(`has no ${split} samples`, { file: dataset.folder });
    const arrays = primalArrays(predictions, dataset.network, model, samples, FLOWS);
    const seeds = names.includes('seed') ? predictions.expect('seed', samples, []) : undefined;

    const scorer = new Scorer(dataset, model);
    let [row, feasible] = [0, 0];
    for await (const sample of dataset.samples(split, model)) {
      const { seed } = sample.scenario;
      if (seeds && seeds.numbers(row)[0] !== seed) {
        throw predictions.error(
          `row ${row + 1} is for seed ${seeds.numbers(row)[0]}, but that of the ${split} split has seed ${seed}`,
        );
      }
      const score = scorer.add(
        sample,
        mapValues(arrays, (array) => array.numbers(row)),
      );
      if (score.maxViolation <= tolerance) feasible++;
      options.onSample?.(score);
      row++;
    }
    return { model, split, tolerance, samples, feasible, ...scorer.spreads() };
  } finally {
    predictions.close();
  }
}

function modelOf(arrays: string[], { models }: Dataset): DatasetModel {
  if (models.length === 1) return models[0];
  if (arrays.includes('w')) return 'soc';
  return arrays.includes('vm') || arrays.includes('qg') ? 'ac' : 'dc';
}

/** Running means and maxima, by name. */
class Spreads {
  private readonly totals = new Map<
    string,
    Omit<Spread, 'mean'> & { sum: number; count: number }
  >();

  add(name: string, seed: number, sum: number, max = sum, count = 1): void {
    const total = this.totals.get(name) ?? { sum: 0, count: 0, max: 0 };
    this.totals.set(name, total);
    total.sum += sum;
    total.count += count;
    if (max > total.max) Object.assign(total, { max, worstSeed: seed });
  }

  all(): Record<string, Spread> {
    return mapValues(Object.fromEntries(this.totals), ({ sum, count, ...worst }) => ({
      mean: sum / count,
      ...worst,
    }));
  }
}

class Scorer {
  private readonly overall = new Spreads();
  private readonly violations = new Spreads();
  private readonly errors = new Spreads();

  constructor(
    private readonly dataset: Dataset,
    private readonly model: DatasetModel,
  ) {}

  add({ scenario, primal, objective }: Sample, predicted: Arrays): SampleScore {
    const { seed } = scenario;
    const network = applyScenario(this.dataset.network, scenario);
    const solution = solutionOf(network, this.model, predicted);
    let maxViolation = 0;
    for (const { family, sum, max, ids } of checkSolution(network, solution, this.model).families) {
      // PGLearn's relaxation lets parallel branches differ in their voltage products.
      if (family === 'parallel') continue;
      this.violations.add(family, seed, sum, max, ids.length);
      maxViolation = Math.max(maxViolation, max);
    }
    const { quantities, cost } = compareSolutions(
      network,
      solution,
      solutionOf(network, this.model, primal),
    );
    for (const { component, quantity, sum, max, ids } of quantities) {
      const name = component === 'dc_line' ? `dc_${quantity}` : quantity;
      if (name in predicted || name === 'vm') this.errors.add(name, seed, sum, max, ids.length);
    }
    const gap = Number.isNaN(cost) ? Infinity : relativeGap(cost, objective);
    this.overall.add('maxViolation', seed, maxViolation);
    this.overall.add('gap', seed, gap);
    return { seed, maxViolation, cost, objective, gap };
  }

  spreads(): Pick<Score, 'maxViolation' | 'gap' | 'violations' | 'errors'> {
    const { maxViolation, gap } = this.overall.all();
    return { maxViolation, gap, violations: this.violations.all(), errors: this.errors.all() };
  }
}
