/** A finished dataset as OPFLearn's CSV: one row per sample, with columns such as `load1:pd`. */
import { join } from 'node:path';
import { csvRow } from '../../shared/grid/formats/csv/write.js';
import { positionsById } from '../../shared/grid/network/by-id.js';
import { replaceFileInPieces } from '../../shared/support/replace-file.js';
import { ActiveSets, bindingLimits } from './active-sets.js';
import { CSV_VARIABLES, type CsvChoice, type Element, type Row } from './csv-variables.js';
import { csvFileOf, type DatasetModel, type Split } from './layout.js';
import type { Dataset, Sample } from './reader.js';

/** Writes each model's files, and gives its number of distinct active sets. */
export async function writeCsvFiles(
  dataset: Dataset,
  choice: CsvChoice,
  float64: boolean,
  signal?: AbortSignal,
): Promise<Partial<Record<DatasetModel, number>>> {
  const activeSets: Partial<Record<DatasetModel, number>> = {};
  try {
    for (const model of dataset.models) {
      const tables = new CsvTables(dataset, model, float64);
      const write = (
        table: Parameters<typeof csvFileOf>[1],
        lines: AsyncIterable<string>,
      ): Promise<void> =>
        replaceFileInPieces(join(dataset.folder, csvFileOf(model, table)), lines, signal);
      const sets = new ActiveSets();
      await write('', tables.solved(choice.variables, sets));
      await write('-active-sets', tables.activeSets(sets.counts));
      await write('-infeasible', tables.unsolved('infeasible', choice.inputs));
      if (dataset.splits.includes('failed'))
        await write('-failed', tables.unsolved('failed', choice.inputs));
      activeSets[model] = sets.counts.length;
    }
  } catch (error) {
    if (!signal?.aborted) throw error;
  }
  return activeSets;
}

/** A short decimal that reads back as the same single. */
function shortSingle(value: number): number {
  if (value === 0) return 0;
  const single = Math.fround(value);
  const short = Number(single.toPrecision(7));
  return Math.fround(short) === single ? short : Number(single.toPrecision(9));
}

class CsvTables {
  private readonly generatorBuses: number[];

  constructor(
    private readonly dataset: Dataset,
    private readonly model: DatasetModel,
    private readonly float64: boolean,
  ) {
    const positions = positionsById(dataset.network.buses);
    this.generatorBuses = dataset.network.generators.map(({ bus }) => positions.get(bus) as number);
  }

  async *solved(variables: string[], sets: ActiveSets): AsyncGenerator<string> {
    const names = variables.filter((name) => CSV_VARIABLES[name].models.includes(this.model));
    yield csvRow(this.header(names));
    for await (const sample of this.solvedSamples()) {
      const activeSet = sets.add(bindingLimits(this.dataset.network, sample.dual));
      yield csvRow(this.cells(names, sample, activeSet));
    }
  }

  async *unsolved(split: Split, inputs: string[]): AsyncGenerator<string> {
    const names = [...inputs, 'seed'];
    yield csvRow([...this.header(names), 'net1:status']);
    for await (const sample of this.dataset.samples(split, this.model)) {
      yield csvRow([...this.cells(names, sample, 0), sample.status]);
    }
  }

  /** A second pass, so that the sets themselves need not be kept. */
  async *activeSets(counts: readonly number[]): AsyncGenerator<string> {
    yield csvRow(['active_set', 'samples', 'first_seed', 'limits']);
    const seen = new ActiveSets();
    for await (const { dual, scenario } of this.solvedSamples()) {
      const limits = bindingLimits(this.dataset.network, dual);
      const number = seen.add(limits);
      if (seen.counts[number - 1] === 1)
        yield csvRow([number, counts[number - 1], scenario.seed, limits.join(' ')]);
    }
  }

  private async *solvedSamples(): AsyncGenerator<Sample> {
    yield* this.dataset.samples('train', this.model);
    yield* this.dataset.samples('test', this.model);
  }

  private header(names: string[]): string[] {
    const { network, loads } = this.dataset;
    const counts: Record<Element, number> = {
      load: loads.length,
      gen: network.generators.length,
      bus: network.buses.length,
      line: network.branches.length,
      net: 1,
    };
    return names.flatMap((name) => {
      const { element } = CSV_VARIABLES[name];
      return Array.from({ length: counts[element] }, (_, k) => `${element}${k + 1}:${name}`);
    });
  }

  private cells(names: string[], sample: Sample, activeSet: number): number[] {
    const row: Row = {
      ...sample,
      network: this.dataset.network,
      generatorBuses: this.generatorBuses,
      activeSet,
    };
    const cells: number[] = [];
    for (const name of names) {
      const variable = CSV_VARIABLES[name];
      const values = variable.values(row);
      const exact = this.float64 || variable.isWhole;
      for (let k = 0; k < values.length; k++)
        cells.push(exact ? values[k] : shortSingle(values[k]));
    }
    return cells;
  }
}
