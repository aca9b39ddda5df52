/** `dataset.json`: what a folder's samples were made from, and whether they are all written. */
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { formatTables, JsonDocument } from '../../shared/support/json-document.js';
import { replaceFile } from '../../shared/support/replace-file.js';
import { tielineVersion } from '../../shared/support/version.js';
import type { DistributedPlan } from './distributed.js';
import { DATASET_MODELS, FILES } from './layout.js';
import type { Settings } from './options.js';

const FORMAT = 'tieline-dataset';
const FORMAT_VERSION = 1;

const count = z.int().nonnegative();
const areaId = z.union([z.int(), z.string()]);

const manifestSchema = z.object({
  /** Two runs that agree on all of these make the same sample of each seed. */
  settings: z.record(z.string(), z.json()),
  /** Absent while the samples are in the journal. */
  finished: z
    .object({
      samples: count,
      test_fraction: z.number(),
      train: count,
      test: count,
      infeasible: count,
      failed: count,
      unconverged: count,
    })
    .optional(),
  partition: z.array(z.tuple([z.int(), areaId])).optional(),
  /** By model, the columns of `value`, `dual` and `penalty` in `shared.h5`. */
  shared: z
    .partialRecord(
      z.enum(DATASET_MODELS),
      z.array(z.object({ area: areaId, neighbour: areaId, name: z.string() })),
    )
    .optional(),
});

export type Manifest = z.infer<typeof manifestSchema>;

const digest = (text: string): string => createHash('sha256').update(text).digest('hex');

/** The manifest of a run that has yet to finish. */
export function describeRun(
  networkFile: string,
  settings: Settings,
  plan?: DistributedPlan,
): Manifest {
  const { models, seed, sampling, solver, float64 } = settings;
  const partition = plan && [...plan.partition].sort(([a], [b]) => a - b);
  return {
    settings: {
      network: digest(networkFile),
      ...{ models, seed, solver, float64 },
      load_range: [...sampling.loadRange],
      load_noise: sampling.noise,
      load_sigma: sampling.sigma,
      vary_power_factor: sampling.varyPowerFactor,
      outages: sampling.outages,
      outage_rate: sampling.outageRate,
      ...(plan && {
        partition: digest(JSON.stringify(partition)),
        algorithm: plan.algorithm,
        tolerance: plan.tolerance,
        max_iterations: plan.maxIterations,
      }),
    },
    partition,
    shared: plan?.columns,
  };
}

/** The first setting in which the stored run differs from the wanted one, in words. */
export function difference(stored: Manifest, wanted: Manifest): string | undefined {
  for (const name of Object.keys({ ...wanted.settings, ...stored.settings })) {
    const [was, now] = [stored, wanted].map(({ settings }) => JSON.stringify(settings[name]));
    if (was === now) continue;
    if (was === undefined) return `no ${name}`;
    if (now === undefined) return `a ${name}`;
    return name === 'network' || name === 'partition'
      ? `another ${name}`
      : `${name} ${was}, not ${now}`;
  }
  return undefined;
}

export function readManifest(folder: string): Manifest | undefined {
  const file = join(folder, FILES.manifest);
  if (!existsSync(file)) return undefined;
  const document = new JsonDocument(readFileSync(file, 'utf8'), file);
  document.checkFormat(FORMAT, FORMAT_VERSION);
  return document.parse(manifestSchema);
}

export function writeManifest(folder: string, manifest: Manifest): void {
  const header = { format: FORMAT, format_version: FORMAT_VERSION, tieline: tielineVersion() };
  const entries = Object.entries(manifest).filter(([, value]) => value !== undefined);
  replaceFile(
    join(folder, FILES.manifest),
    formatTables({ ...header, ...Object.fromEntries(entries) }),
  );
}
