import { casePath, pglib, shortName } from '../data.js';
import { measureSolves, parseRepeats, type Repeats, type SolveRun } from '../measure.js';
import { geometricMean, printTable, type Cell } from '../table.js';

export const description =
  'Whole-process time, iterations and peak memory of central and ipm beside Ipopt and HiGHS. ' +
  'Arguments: ac or dc, PGLib names such as 1354_pegase, no-peers, runs=3, timeout=300.';

const CASES = ['1354_pegase', '2869_pegase', '4661_sdet', '10000_goc'];

const NO_PEERS = 'no-peers';

const central = (solver: string): string[] => ['--algorithm', 'central', '--solver', solver];

/** The first is the one that the others are compared with. */
export const OURS = {
  central: central('builtin'),
  'ipm, 8 areas, 2 threads': ['--algorithm', 'ipm', '--areas', '8', '--threads', '2'],
};
const CONTENDERS: Record<string, Record<string, string[]>> = {
  ac: { ...OURS, Ipopt: central('ipopt') },
  dc: { ...OURS, Ipopt: central('ipopt'), HiGHS: central('highs') },
};

export async function run(args: string[]): Promise<void> {
  const [repeats, words] = parseRepeats(args, { runs: 3, timeout: 300 });
  const models = words.filter((word) => word in CONTENDERS);
  const cases = words.filter((word) => !(word in CONTENDERS) && word !== NO_PEERS);
  const files = (cases.length > 0 ? cases : CASES).map((name) => casePath(pglib(name)));
  for (const model of models.length > 0 ? models : Object.keys(CONTENDERS)) {
    compare(model, words.includes(NO_PEERS) ? OURS : CONTENDERS[model], files, repeats);
  }
}

export function compare(
  model: string,
  contenders: Record<string, string[]>,
  files: string[],
  repeats: Repeats,
): void {
  const names = Object.keys(contenders);
  const flagSets = Object.values(contenders).map((flags) => [...flags, '--model', model]);
  const runs = files.map((file) => measureSolves(file, flagSets, repeats));
  printTable(
    `Model ${model}`,
    ['Case', 'Solver', 'Status', 'Iterations', 'Seconds', 'Time / central', 'Peak MB', 'Gap'],
    runs.flatMap((row, i) =>
      row.map((result, k): Cell[] => [
        shortName(files[i]),
        names[k],
        result.status,
        result.iterations,
        result.seconds,
        timeRatio([[result, row[0]]]),
        Math.round(result.megabytes),
        Math.abs(result.objective / row[0].objective - 1),
      ]),
    ),
  );
  printTable(
    `Model ${model}, geometric means`,
    ['Solver', 'Solved', 'Time / central', 'Memory / central'],
    names.map((name, k) => [
      name,
      `${runs.filter((row) => row[k].status === 'converged').length} of ${runs.length}`,
      timeRatio(runs.map((row) => [row[k], row[0]])),
      geometricMean(runs.map((row) => row[k].megabytes / row[0].megabytes).filter(Number.isFinite)),
    ]),
  );
}

/** A time-out gives a lower bound. Any other failure has no time to compare, and is left out. */
function timeRatio(pairs: [SolveRun, SolveRun][]): Cell {
  const usable = pairs.filter(
    ([other, ours]) =>
      ours.status === 'converged' && (other.status === 'converged' || other.timedOut),
  );
  const ratio = geometricMean(usable.map(([other, ours]) => other.seconds / ours.seconds));
  return usable.some(([other]) => other.timedOut) ? `> ${ratio.toFixed(1)}` : ratio;
}
