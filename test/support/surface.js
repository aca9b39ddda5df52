/**
 * What a build of tieline offers to programs, as lists of names. To list a release, build it and:
 *   node test/support/surface.js RELEASE_FOLDER NATS_URL > test/fixtures/released/COMMIT.json
 */
import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import ts from 'typescript';

const HERE = fileURLToPath(new URL('../..', import.meta.url));
const load = (root, path) => import(pathToFileURL(join(root, 'dist', path)).href);
const sorted = (names) => [...new Set(names)].sort();

export const values = async (root) => sorted(Object.keys(await load(root, 'index.js')));

/** Each exported type, with the fields that tieline declares in any of its variants. */
export function types(root) {
  const entry = join(root, 'dist', 'index.d.ts');
  const options = { module: ts.ModuleKind.NodeNext, strict: true, types: [] };
  const program = ts.createProgram([entry], options);
  const checker = program.getTypeChecker();
  const isOurs = (field) =>
    !field.declarations?.some((node) => program.isSourceFileDefaultLibrary(node.getSourceFile()));
  const exports = checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(entry)),
  );
  const listed = exports.flatMap((symbol) => {
    const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    if (!(target.flags & ts.SymbolFlags.Type)) return [];
    const type = checker.getDeclaredTypeOfSymbol(target);
    const fields = (type.isUnion() ? type.types : [type]).flatMap((variant) =>
      variant.isStringLiteral()
        ? `"${variant.value}"`
        : checker.getPropertiesOfType(variant).flatMap((f) => (isOurs(f) ? f.name : [])),
    );
    return [[symbol.name, sorted(fields)]];
  });
  return Object.fromEntries(listed);
}

/** What the command prints, whatever its exit code. */
function output(root, args, cwd) {
  const { bin } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const command = [join(root, bin.tieline), ...args];
  return new Promise((done, fail) =>
    execFile(process.execPath, command, { cwd, timeout: 90_000 }, (_, stdout, stderr) =>
      stdout ? done(stdout) : fail(new Error(`${args.join(' ')} printed nothing: ${stderr}`)),
    ),
  );
}

/** For each command: the flags in its help, with their choices and environment variables. */
export async function flags(root) {
  const found = {};
  for (const [, name] of (await output(root, ['--help'])).matchAll(/^ {2}(?!help)([a-z]+) /gm)) {
    const entries = (await output(root, [name, '--help'])).split(/^ {2}(?=--)/m).slice(1);
    const names = entries.flatMap((entry) => {
      const [, flag, value] = /^(\S+)( <)?/.exec(entry);
      const choices = /choices:([^)]*?)(?:default:|env:|\))/.exec(entry)?.[1].match(/[\w-]+/g);
      return [
        value ? `${flag} VALUE` : flag,
        ...(choices ?? []).map((choice) => `${flag} ${choice}`),
        ...(entry.match(/TIELINE_\w+/g) ?? []),
      ];
    });
    found[name] = sorted(names);
  }
  return found;
}

/** The path of each field, such as `tie_lines[].id`. */
function fieldsOf(value, path = '') {
  if (Array.isArray(value)) return [`${path}[]`, ...value.flatMap((x) => fieldsOf(x, `${path}[]`))];
  if (value === null || typeof value !== 'object') return [path];
  return Object.entries(value).flatMap(([key, x]) => fieldsOf(x, path ? `${path}.${key}` : key));
}

/** Run in this order; the commands of an inner list run together. */
const RUNS = [
  ['solve CASE --compare --bound soc --verify --out run', 'info CASE', 'split CASE --out parts'],
  ['solve LINK --model dc --loss 0.1', 'solve CASE --max-iterations 2 --compare'],
  ['solve CASE --model dc --scale-load 9 --algorithm central', 'convert CASE case.json'],
  ['check run --against run/solution.m --tol 1e-9', 'partition CASE --areas 2 --out areas.csv'],
  ['check DATA --predictions DATA/test/ACOPF/primal.h5', 'keys parts/boundary.json --out keys'],
  ['powerflow CASE --q-limits --loss-factors', 'powerflow CASE --steps steps.csv'],
  ['powerflow CASE --scale-load 9', 'continuation CASE --transfer 1:2 --limits q'],
  ['dataset CASE --samples 2 --model dc --csv --threads 1 --out data', 'sweep e.json --out sweep'],
  [
    'coordinate parts/boundary.json --model dc --nats URL',
    'agent parts/area-1.json --nats URL',
    'agent parts/area-2.json --nats URL',
    // The others wait for the last agent, and meanwhile `status` sees them.
    'status --nats URL --listen 4 && agent parts/area-3.json --nats URL',
  ],
];

/** The fields that each of `RUNS` prints with `--json`, and those of the files that it stores. */
export async function jsonFields(root, natsUrl) {
  const cwd = mkdtempSync(join(tmpdir(), 'tieline-'));
  const words = {
    CASE: join(HERE, 'examples', 'three-areas.m'),
    LINK: join(HERE, 'examples', 'dc-link.m'),
    DATA: join(HERE, 'test', 'fixtures', 'datasets', 'version-1'),
    URL: natsUrl,
  };
  const found = {};
  const run = async (line) => {
    const args = line.split(' ').map((arg) => arg.replace(/^[A-Z]+/, (word) => words[word]));
    found[line] = sorted(fieldsOf(JSON.parse(await output(root, [...args, '--json'], cwd))));
  };
  const runInTurn = async (lines) => {
    for (const line of lines.split(' && ')) await run(line);
  };
  try {
    writeFileSync(join(cwd, 'steps.csv'), 'step,load_factor\nnight,0.8\n');
    writeFileSync(join(cwd, 'e.json'), JSON.stringify({ cases: words.LINK, models: 'dc' }));
    for (const together of RUNS) await Promise.all(together.map(runInTurn));
    for (const file of ['run/result.json', 'parts/area-1.solution.json']) {
      found[file] = sorted(fieldsOf(JSON.parse(readFileSync(join(cwd, file), 'utf8'))));
    }
    return found;
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [root, url] = [resolve(process.argv[2]), process.argv[3]];
  const lists = { values: await values(root), types: types(root), flags: await flags(root) };
  console.log(JSON.stringify({ ...lists, json: await jsonFields(root, url) }, null, 2));
}
