/** A process of a sweep. It does one run at a time, each in one thread. */
import { solve, solveReference, type Reference } from '../../coordinator/solve.js';
import type { Partition } from '../../shared/grid/areas/area.js';
import { assignAreas, chooseAreas } from '../../shared/grid/areas/assign.js';
import { readCase } from '../../shared/grid/formats/case-file.js';
import { readPartitionCsv } from '../../shared/grid/areas/partition-file.js';
import type { Network } from '../../shared/grid/network/network.js';
import { serveJobs } from '../pool.js';
import { createSampler } from '../scenarios/sampler.js';
import { applyScenario } from '../scenarios/scenario.js';
import type { RunSpec } from './experiment.js';

export interface SweepJob {
  id: string;
  spec: RunSpec;
  out: string;
}

/** Keeps the latest value only: runs that share one come together. */
function latest<T>(): (key: unknown, make: () => Promise<T>) => Promise<T> {
  let kept: { key: string; value: Promise<T> } | undefined;
  return (key, make) => {
    if (kept?.key !== JSON.stringify(key)) kept = { key: JSON.stringify(key), value: make() };
    return kept.value;
  };
}

const networks = latest<Network>();
const partitions = latest<Partition>();
const references = latest<Reference>();

/** Gives the warnings about the run's input. */
async function runJob({ spec, out }: SweepJob): Promise<string[]> {
  const { case: file, partition, scenario, compare, ...options } = spec;
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  const base = await networks(file, () => readCase(file, { warn }));
  // Cut before any outage, so that all scenarios have the same areas.
  const areas = await partitions([file, partition], async () =>
    typeof partition === 'object'
      ? assignAreas(base, await readPartitionCsv(partition.file, { warn }), partition)
      : chooseAreas(base, partition, (message) => warn(`${file}: ${message.split(';')[0]}`)),
  );
  const network = scenario
    ? applyScenario(base, createSampler(base, scenario.sampling)(scenario.seed))
    : base;
  const { model, solver } = options;
  const reference = compare
    ? await references([file, scenario, model, solver], () =>
        solveReference(network, { model, solver }),
      )
    : undefined;
  await solve(network, {
    ...options,
    areas,
    reference,
    threads: 1,
    out,
    overwrite: true,
    source: { file, ...(scenario && { options: { scenario } }) },
    onEvent: ({ event, message }) =>
      event === 'angle_limits_assumed' && warn(`${file}: ${message}`),
  });
  return warnings;
}

serveJobs(() => runJob);
