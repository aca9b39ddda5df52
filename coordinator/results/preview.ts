import type { RunSettings } from '../../shared/algorithms/algorithm.js';
import type { Agreement } from './agreement.js';
import { conclude, type KnownGrid } from './conclude.js';
import type { AnyPoint, Comparison, Result } from './result.js';
import { describeInput, encodeResult } from '../run-directory/encode.js';
import type { StoredResult } from '../run-directory/stored.js';
import type { AgentTimes, IterationRecord } from '../rounds/run-types.js';

/** Receives a function that gives the run as it stands. The work is done only if that is called. */
export type ShowPreview = (latest: () => StoredResult) => void;

/** What `result.json` would hold if the run stopped now. */
export class Preview {
  private readonly input: StoredResult['input'];
  private times: AgentTimes[] = [];

  constructor(
    private readonly run: { grid: KnownGrid; settings: RunSettings; agreement: Agreement },
    private readonly show: ShowPreview,
    private readonly comparison?: Comparison,
  ) {
    this.input = describeInput(run.grid);
  }

  add(last: IterationRecord): void {
    const { grid, settings, agreement } = this.run;
    const areas = last.areas.map((area, k) => ({
      ...area,
      shared: area.shared ?? [],
      faults: [],
      solveSeconds: area.solveSeconds + (this.times[k]?.solveSeconds ?? 0),
      waitSeconds: area.waitSeconds + (this.times[k]?.waitSeconds ?? 0),
    }));
    this.times = areas;
    const outcome = { ...last, iterations: last.iteration, last, areas, dropped: 0 };
    this.show(() => {
      const result = conclude(grid, settings, { ...outcome, status: 'iteration_limit' }, agreement);
      return encodeResult({ ...result, comparison: this.comparison }, grid, this.input);
    });
  }

  finish(result: Result<AnyPoint>): void {
    this.show(() => encodeResult(result, this.run.grid, this.input));
  }
}
