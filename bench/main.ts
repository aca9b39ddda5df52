// `npm run bench` runs every suite; `npm run bench -- NAME [ARGUMENTS]` runs one.
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { InputError, messageOf } from '../shared/support/errors.js';
import { printTable } from './table.js';

interface Suite {
  description: string;
  run(args: string[]): Promise<void>;
}

const folder = new URL('suites/', import.meta.url);
const names = readdirSync(folder)
  .filter((file) => file.endsWith('.js'))
  .map((file) => file.slice(0, -'.js'.length))
  .sort();

function load(name: string): Promise<Suite> {
  return import(new URL(`${name}.js`, folder).href) as Promise<Suite>;
}

async function listSuites(): Promise<void> {
  const rows = names.map(async (name) => [name, (await load(name)).description]);
  printTable('npm run bench [-- NAME [ARGUMENTS]]', ['Name', 'Measures'], await Promise.all(rows));
}

/** A suite that fails does not cost the others their run. */
async function runSuites(chosen: string[], args: string[]): Promise<void> {
  const memory = (totalmem() / 2 ** 30).toFixed(0);
  const processor = cpus().at(0)?.model ?? process.arch;
  console.log(
    `${processor}, ${availableParallelism()} cores, ${memory} GB, Node ${process.version}\n`,
  );
  for (const name of chosen) {
    try {
      const suite = await load(name);
      console.log(`## ${name}\n\n${suite.description}\n`);
      await suite.run(args);
    } catch (error) {
      console.error(`${name}:`, error instanceof InputError ? messageOf(error) : error);
      process.exitCode = error instanceof InputError ? 2 : 1;
    }
  }
}

const [name, ...args] = process.argv.slice(2) as [string?, ...string[]];
if (name === undefined) await runSuites(names, []);
else if (names.includes(name)) await runSuites([name], args as string[]);
else {
  await listSuites();
  if (name !== '--help') {
    console.error(`There is no suite named ${name}.`);
    process.exitCode = 2;
  }
}
