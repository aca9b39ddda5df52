import * as fs from 'node:fs';
import { basename, join } from 'node:path';
import { InputError, messageOf } from '../../shared/support/errors.js';
import { formatMatpower } from '../../shared/grid/formats/matpower/index.js';
import { makeFolder } from '../../shared/support/make-folder.js';
import { replaceFile, unwritable } from '../../shared/support/replace-file.js';
import { assembleSolution } from '../results/assemble.js';
import type { KnownGrid } from '../results/conclude.js';
import type { Iteration, SolveOptions } from '../options.js';
import { finalPoint, type AnyPoint, type Result } from '../results/result.js';
import {
  describeInput,
  encodeIteration,
  encodeResult,
  encodeShared,
  encodeSolution,
} from './encode.js';
import { FILES } from './files.js';
import type { InputSource, StoredResult } from './stored.js';

/** Writes one run. It changes nothing in the folder until the agents have joined. */
export class RunDirectory {
  private readonly input: StoredResult['input'];
  private logFile?: number;

  /** Throws at once if the folder cannot be written, or holds a run that must be kept. */
  constructor(
    private readonly folder: string,
    private readonly grid: KnownGrid,
    private readonly options: SolveOptions & { source?: InputSource },
  ) {
    try {
      makeFolder(folder);
      fs.accessSync(folder, fs.constants.W_OK);
    } catch (cause) {
      const problem = `cannot be used as the run directory (${messageOf(cause)})`;
      throw new InputError(problem, { file: folder, cause });
    }
    this.checkFree();
    this.input = describeInput(grid, options.source);
  }

  /** Keeps the first `iterations` lines of the log, and nothing else of an earlier run. */
  start(iterations: number): void {
    if (this.logFile === undefined) {
      this.checkFree();
      for (const name of Object.values(FILES)) {
        if (name !== FILES.log) fs.rmSync(this.path(name), { force: true });
      }
      this.logFile = fs.openSync(this.path(FILES.log), 'a+');
    }
    fs.ftruncateSync(this.logFile, lengthOfLog(this.logFile, iterations));
  }

  log(iteration: Iteration): void {
    if (this.logFile === undefined) throw new Error('an iteration came before the start');
    const { save = [], model = 'ac' } = this.options;
    const { boundary, whole } = this.grid;
    const line: Record<string, unknown> = encodeIteration(iteration);
    if (save.includes('shared')) line.shared = encodeShared(iteration.areas, 'value');
    if (save.includes('duals')) line.duals = encodeShared(iteration.areas, 'dual');
    const parts = iteration.areas.flatMap((area) => area.solution ?? []);
    if (save.includes('solution') && parts.length === whole?.areas.length) {
      const solution = assembleSolution(whole.network, boundary, whole.areas, parts);
      line.solution = encodeSolution(solution, boundary.baseMva, model);
    }
    try {
      fs.appendFileSync(this.logFile, `${JSON.stringify(line)}\n`);
    } catch (cause) {
      throw unwritable(this.path(FILES.log), cause);
    }
  }

  /** `result.json` comes last, so a folder that has one is complete. */
  finish(result: Result<AnyPoint>): void {
    if (this.logFile === undefined) {
      // Stopped before the start: what the folder holds is worth more than this result.
      if (result.status === 'interrupted') return;
      if (result.status === 'time_limit' && this.held().length > 0) return;
      this.start(result.iterations);
    }
    const { onEvent, warmStart, timeLimit } = this.options;
    const solution = finalPoint(result)?.solution;
    if (solution && this.grid.whole && result.status !== 'diverged') {
      const name = result.status === 'converged' ? FILES.solution : FILES.lastIterate;
      const warn = (message: string): void =>
        onEvent?.({ level: 'warning', event: 'not_written', message: `${name}: ${message}` });
      const options = { solution, warn, functionName: basename(name, '.m') };
      replaceFile(this.path(name), formatMatpower(this.grid.whole.network, options));
    }
    const origin = typeof warmStart === 'object' ? 'an earlier result' : warmStart;
    const given = { time_limit: timeLimit, warm_start: origin };
    const stored = encodeResult(result, this.grid, this.input, given);
    replaceFile(this.path(FILES.result), `${JSON.stringify(stored, null, 2)}\n`);
  }

  close(): void {
    if (this.logFile !== undefined) fs.closeSync(this.logFile);
    this.logFile = undefined;
  }

  private path(name: string): string {
    return join(this.folder, name);
  }

  private held(): string[] {
    return Object.values(FILES).filter(
      (name) => fs.statSync(this.path(name), { throwIfNoEntry: false })?.size,
    );
  }

  private checkFree(): void {
    const { overwrite, state } = this.options;
    const held = this.held();
    if (held.length === 0 || overwrite) return;
    const resumable = held.includes(FILES.result)
      ? this.wasInterrupted()
      : held.includes(FILES.log);
    if (state !== undefined && resumable) return;
    const problem = `already holds a run (${held.join(', ')}); choose another folder, or add --overwrite`;
    throw new InputError(problem, { file: this.folder });
  }

  private wasInterrupted(): boolean {
    return fs.readFileSync(this.path(FILES.result), 'utf8').includes('\n  "status": "interrupted"');
  }
}

/** The bytes of the log's whole lines up to iteration `last`, read in pieces since it may be huge. */
function lengthOfLog(file: number, last: number): number {
  const chunk = Buffer.alloc(1 << 16);
  const head = Buffer.alloc(32);
  let kept = 0;
  for (let offset = 0, size = 1; size > 0; offset += size) {
    size = fs.readSync(file, chunk, 0, chunk.length, offset);
    for (
      let end = chunk.indexOf('\n');
      end >= 0 && end < size;
      end = chunk.indexOf('\n', end + 1)
    ) {
      fs.readSync(file, head, 0, head.length, kept);
      const iteration = Number(/^\{"iteration":(\d+)/.exec(head.toString())?.[1]);
      if (!(iteration <= last)) return kept;
      kept = offset + end + 1;
    }
  }
  return kept;
}
