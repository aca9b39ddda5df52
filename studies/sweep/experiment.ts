/** From an experiment file to the list of its runs. */
import { basename, dirname, extname, resolve } from 'node:path';
import type { SolveOptions } from '../../coordinator/options.js';
import { checkChannel, type Channel } from '../../shared/algorithms/channel/channel.js';
import { tooNew } from '../../shared/support/json-document.js';
import { YamlDocument } from '../../shared/support/yaml-document.js';
import { completeSampling, type Sampling } from '../scenarios/sampling.js';
import {
  EXPERIMENT_VERSION,
  experimentFile,
  MAX_RUNS,
  type ExperimentFile,
} from './experiment-schema.js';
import { OUTCOME_COLUMNS, type Labels } from './sweep-folder.js';

/** All that decides a run's result. Paths are absolute. */
export interface RunSpec extends Pick<
  SolveOptions,
  'model' | 'solver' | 'tolerance' | 'maxIterations' | 'timeLimit' | 'parameters' | 'channel'
> {
  case: string;
  partition?: number | 'area' | 'zone' | { file: string };
  scenario?: { seed: number; sampling: Sampling };
  algorithm: string;
  compare: boolean;
}

export interface PlannedRun {
  spec: RunSpec;
  /** Its place on each axis, in the file's own words. */
  labels: Labels;
}

export interface Experiment {
  name: string;
  /** The content of the file. */
  source: unknown;
  runs: PlannedRun[];
}

/** One value of one axis. */
interface Choice {
  spec: Partial<RunSpec>;
  labels: Labels;
}

/** Runs that share a centralized solve come together, and seeds vary fastest. */
export async function readExperiment(file: string): Promise<Experiment> {
  const document = await YamlDocument.read(file);
  const version: unknown = Object(document.value).format_version;
  if (typeof version === 'number' && version > EXPERIMENT_VERSION) {
    throw document.error(['format_version'], tooNew(version, EXPERIMENT_VERSION));
  }
  const given = document.parse(experimentFile);
  const path = (name: string): string => resolve(dirname(file), name.replaceAll('\\', '/'));
  const axis = <K extends keyof RunSpec>(
    key: K,
    label: string,
    values?: (RunSpec[K] & Labels[string])[],
  ): Choice[] =>
    values?.map((value) => ({ spec: { [key]: value }, labels: { [label]: value } })) ?? [
      { spec: {}, labels: {} },
    ];
  const cross = (...axes: Choice[][]): Choice[] => {
    const size = axes.reduce((product, choices) => product * choices.length, 1);
    if (size > MAX_RUNS) throw document.error([], `asks for more than ${MAX_RUNS} runs`);
    return axes.reduce(
      (left, right) => left.flatMap((a) => right.map((b) => merged(a, b))),
      [{ spec: {}, labels: {} }],
    );
  };

  const cases = given.cases.flatMap(({ file: name, partitions = given.partitions }) =>
    cross(
      [{ spec: { case: path(name), compare: given.compare }, labels: { case: name } }],
      partitions.map((partition) => partitionChoice(partition, path)),
    ),
  );
  const methods = given.algorithms.flatMap(({ name, parameters }) =>
    cross(
      [
        {
          spec: { algorithm: /[\\/]|\.[cm]?[jt]s$/.test(name) ? path(name) : name },
          labels: { algorithm: name },
        },
      ],
      ...Object.entries({ ...given.parameters, ...parameters }).map(([key, values]) =>
        values.map((value) => ({
          spec: { parameters: { [key]: value } },
          labels: { [parameterLabel(key)]: value },
        })),
      ),
    ),
  );
  const channels = given.channels.flatMap((channel, k) => {
    const choices = cross(...channelAxes(channel, k));
    for (const { spec } of choices)
      document.checked(['channels', k], () => checkChannel(spec.channel));
    return choices;
  });
  const runs = cross(
    cases,
    document.checked(['scenarios'], () => scenarioAxis(given.scenarios)),
    axis('model', 'model', given.models),
    axis('solver', 'solver', given.solvers),
    methods,
    axis('tolerance', 'tolerance', given.tolerance),
    axis('maxIterations', 'max_iterations', given.max_iterations),
    axis('timeLimit', 'time_limit', given.time_limit),
    channels,
    given.seeds?.map((seed) => ({ spec: { channel: { seed } }, labels: { seed } })) ??
      axis('channel', 'seed'),
  );
  // Every run has a case and an algorithm, since neither axis is empty.
  return {
    name: given.name || basename(file, extname(file)),
    source: document.value,
    runs: runs as PlannedRun[],
  };
}

function merged(a: Choice, b: Choice): Choice {
  const parameters = { ...a.spec.parameters, ...b.spec.parameters };
  const channel = { ...a.spec.channel, ...b.spec.channel };
  return {
    spec: { ...a.spec, ...b.spec, parameters, channel },
    labels: { ...a.labels, ...b.labels },
  };
}

function partitionChoice(name: number | string, path: (name: string) => string): Choice {
  const labels = { partition: name };
  if (name === 'auto') return { spec: {}, labels };
  if (typeof name === 'number' || name === 'area' || name === 'zone')
    return { spec: { partition: name }, labels };
  return { spec: { partition: /^\d+$/.test(name) ? Number(name) : { file: path(name) } }, labels };
}

const TAKEN_LABELS = new Set<string>([
  ...['run', 'case', 'partition', 'scenario', 'model', 'solver', 'algorithm', 'channel', 'seed'],
  ...['loss', 'burst', 'noise', 'errors', 'errorSize', 'delay', 'jitter', 'time_limit'],
  ...OUTCOME_COLUMNS,
]);

function parameterLabel(name: string): string {
  return TAKEN_LABELS.has(name) ? `parameter_${name}` : name;
}

/** Each impairment of all links may be a list. Chosen links and agents need a name to go by. */
function channelAxes(channel: ExperimentFile['channels'][number], index: number): Choice[][] {
  const { name, links, agents, ...impairments } = channel;
  const label = name ?? ((links ?? agents) ? `channel ${index + 1}` : undefined);
  const fixed: Choice = {
    spec: { channel: { links, agents } as Channel },
    labels: label ? { channel: label } : {},
  };
  const axes = Object.entries(impairments).map(([key, values]) =>
    (Array.isArray(values) && values.length > 0 ? values : [values]).map((value: number) => ({
      spec: { channel: { [key]: value } },
      labels: { [key]: value },
    })),
  );
  return [[fixed], ...axes];
}

function scenarioAxis(scenarios: ExperimentFile['scenarios']): Choice[] {
  if (scenarios === undefined) return [{ spec: {}, labels: {} }];
  const { samples, load_range, vary_power_factor, outage_rate, ...rest } = scenarios;
  const sampling = completeSampling({
    ...rest,
    loadRange: load_range,
    varyPowerFactor: vary_power_factor,
    outageRate: outage_rate,
  });
  return samples.map((seed) => ({
    spec: { scenario: { seed, sampling } },
    labels: { scenario: seed },
  }));
}
