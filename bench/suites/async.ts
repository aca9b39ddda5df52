import { pglib } from '../data.js';
import { printTable } from '../table.js';
import { runTrials, trial } from '../trials/trial.js';

export const description =
  'Virtual time to the default tolerance when one area is five times slower: admm-async beside ' +
  'its synchronous form, admm-classic, and the accelerated admm. Each area is the slow one in turn.';

const CASES = [
  { name: '14_ieee', areas: 2, model: 'ac' },
  { name: '24_ieee_rts', areas: 4, model: 'ac' },
  { name: '30_ieee', areas: 3, model: 'ac' },
  { name: '30_ieee', areas: 3, model: 'dc' },
] as const;
const ALGORITHMS = ['admm-classic', 'admm-async', 'admm'];

export async function run(): Promise<void> {
  const runs = CASES.flatMap((grid) =>
    Array.from({ length: grid.areas }, (_, k) => ({ ...grid, area: k + 1 })),
  );
  const trials = runs.map(({ name, model, area }) => {
    const channel = { agents: [{ area, slowdown: 5 }] };
    return ALGORITHMS.map((algorithm) => trial(pglib(name), model, { algorithm, channel }));
  });
  const rows = (await runTrials(trials)).map((results, k) => {
    const times = results.map(({ virtualTime }) => virtualTime);
    const { name, model, area } = runs[k];
    return [name, model, area, ...times, Number(times[1]) / Number(times[0])];
  });
  printTable(
    'Virtual time',
    ['Case', 'Model', 'Slow area', ...ALGORITHMS, 'Async / classic'],
    rows,
  );
}
