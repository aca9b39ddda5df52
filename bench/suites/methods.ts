import { pglib, shortName } from '../data.js';
import { NatsServer } from '../nats/server.js';
import { printTable } from '../table.js';
import { runTrials, trial } from '../trials/trial.js';

export const description =
  'Rounds of each textbook method with no options, and its largest gap to the centralized cost. ' +
  'A run counts within 0.1%. With the argument nats, each agent is a process behind a NATS server.';

const COLUMNS = [['ada/case14.m', 'case14_2areas.csv'], [pglib('73_ieee_rts')]].flatMap(
  ([file, partition]) =>
    (['ac', 'dc', 'soc'] as const).map((model) => ({ file, partition, model })),
);
const ALGORITHMS = ['admm-classic', 'admm-adaptive', 'admm-async', 'atc', 'app', 'aladin'];

export async function run(args: string[]): Promise<void> {
  const server = args.includes('nats') ? await new NatsServer().start() : undefined;
  try {
    const trials = ALGORITHMS.map((algorithm) =>
      COLUMNS.map(({ file, partition, model }, k) => {
        const nats = server && { servers: [server.url], run: `${algorithm}-${k}` };
        return trial(file, model, { algorithm, nats }, partition);
      }),
    );
    const rows = (await runTrials(trials)).map((results, k) => {
      const largestGap = Math.max(...results.map(({ gap }) => gap));
      return [ALGORITHMS[k], ...results.map(({ rounds }) => rounds), largestGap];
    });
    const header = COLUMNS.map(({ file, model }) => `${shortName(file)} ${model}`);
    printTable(
      `Rounds${server ? ' over NATS' : ''}`,
      ['Algorithm', ...header, 'Largest gap'],
      rows,
    );
  } finally {
    await server?.kill();
  }
}
