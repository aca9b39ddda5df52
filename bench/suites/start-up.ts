import { casePath } from '../data.js';
import { measureInTurn, parseRepeats, TIELINE } from '../measure.js';
import { printTable } from '../table.js';

export const description =
  "Time of short commands beyond Node's own start. Arguments: runs=11, timeout=60.";

export async function run(args: string[]): Promise<void> {
  const [repeats] = parseRepeats(args, { runs: 11, timeout: 60 });
  const solve = [TIELINE, 'solve', casePath('pglib/pglib_opf_case14_ieee.m')];
  const commands = {
    'node, with nothing to do': ['--eval', ''],
    'tieline --help': [TIELINE, '--help'],
    '14 buses, central': [...solve, '--algorithm', 'central'],
    '14 buses, ipm': [...solve, '--algorithm', 'ipm'],
    '14 buses, defaults (admm)': solve,
  };
  const runs = measureInTurn(Object.values(commands), repeats);
  printTable(
    `Median of ${repeats.runs} runs`,
    ['Command', 'Exit code', 'Seconds', 'Beyond Node', 'Peak MB'],
    Object.keys(commands).map((name, k) => {
      const { exitCode, seconds, megabytes } = runs[k];
      return [name, exitCode ?? NaN, seconds, seconds - runs[0].seconds, Math.round(megabytes)];
    }),
  );
}
