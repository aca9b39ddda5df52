/** Sweeps and reports. */
import { InputError } from '../shared/support/errors.js';
import type { SweepOptions, SweepSummary } from '../studies/sweep/sweep.js';
import { sweepOptions } from './options.js';

/**
 * Does every run of an experiment file that `out` does not hold yet, and writes the table of
 * results and the report. A failed run is a row of that table, not an error.
 * @example const { statuses } = await runSweep('examples/message-loss.yaml', { out: 'loss' });
 */
export async function runSweep(file: string, options: SweepOptions): Promise<SweepSummary> {
  const known = sweepOptions('runSweep', options);
  if (typeof file !== 'string' || typeof known.out !== 'string') {
    throw new InputError('runSweep needs the path of an experiment file, and the folder "out"');
  }
  const summary = await (await import('../studies/sweep/sweep.js')).runSweep(file, known);
  await writeReport(summary.report, known.out);
  return summary;
}

/**
 * Draws run directories or sweeps in one HTML file. It replaces an earlier report, and no other file.
 * @example await writeReport('both.html', ['first-run', 'second-run']);
 */
export async function writeReport(
  file: string,
  folders: string | readonly string[],
): Promise<void> {
  const list = [folders].flat();
  if (list.length === 0 || [file, ...list].some((path) => typeof path !== 'string')) {
    throw new InputError('writeReport needs the file to write, and then the folders of the runs');
  }
  return (await import('../studies/report/report.js')).writeReport(list, file);
}
