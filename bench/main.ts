// `npm run bench` runs every suite; `npm run bench -- NAME [ARGUMENTS]` runs one.
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { InputError, messageOf } from '../shared/support/errors.js';
import { skipIfMissing } from './data.js';
import { printTable } from './table.js';

interface Suite {
  description: string;
  run(args: string[]): Promise<void>;
}

const folder = new URL('suites/', import.meta.url);
const suites = new Map<string, Suite>();
for (const file of readdirSync(folder).filter((file) => file.endsWith('.js'))) {
  suites.set(file.slice(0, -3), (await import(new URL(file, folder).href)) as Suite);
}

const [chosen, ...args] = process.argv.slice(2) as [string?, ...string[]];
if (chosen !== undefined && !suites.has(chosen)) {
  const rows = [...suites].map(([name, { description }]) => [name, description]);
  printTable('npm run bench [-- NAME [ARGUMENTS]]', ['Name', 'Measures'], rows);
  if (chosen !== '--help') console.error(`There is no suite named ${chosen}.`);
  process.exit(chosen === '--help' ? 0 : 2);
}

const machine = `${cpus().at(0)?.model ?? process.arch}, ${availableParallelism()} cores`;
console.log(`${machine}, ${(totalmem() / 2 ** 30).toFixed(0)} GB, Node ${process.version}\n`);
for (const [name, suite] of suites) {
  if (chosen !== undefined && name !== chosen) continue;
  console.log(`## ${name}\n\n${suite.description}\n`);
  // A suite that fails does not stop the others.
  await skipIfMissing(name, () => suite.run(args as string[])).catch((error: unknown) => {
    console.error(`${name}:`, error instanceof InputError ? messageOf(error) : error);
    process.exitCode = error instanceof InputError ? 2 : 1;
  });
}
