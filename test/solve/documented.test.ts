/** The code in the docs, tried as an application that has installed the package would run it. */
import { execFile } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import ts from 'typescript';
import { afterAll, expect, test } from 'vitest';
import * as tieline from '../../dist/index.js';
import { readExperiment } from '../../dist/studies/sweep/experiment.js';
import { scratchFolder } from '../support/cli.js';

const PROJECT = fileURLToPath(new URL('../..', import.meta.url));
const read = (path) => fs.readFileSync(join(PROJECT, path), 'utf8');
const filesIn = (folder, extension) =>
  fs
    .readdirSync(join(PROJECT, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(extension))
    .map((name) => `${folder}/${name}`);
const blocks = (page, languages) =>
  [...read(page).matchAll(/^ *```(\w*).*\n([^]*?)^ *```/gm)]
    .map(([, language, code]) => ({ language, code }))
    .filter(({ language }) => languages.includes(language));

const application = fs.mkdtempSync(join(tmpdir(), 'tieline-'));
afterAll(() => fs.rmSync(application, { recursive: true, force: true }));
fs.mkdirSync(join(application, 'node_modules'));
fs.symlinkSync(PROJECT, join(application, 'node_modules', 'tieline'), 'junction');

/** Each page has a folder, in which its samples run in order. */
const pages = ['README.md', ...filesIn('docs', '.md')].flatMap((page) => {
  const samples = blocks(page, ['js', 'javascript', 'ts', 'typescript']);
  if (samples.length === 0) return [];
  const folder = join(application, page.replace(/\W/g, '-'));
  fs.cpSync(join(PROJECT, 'examples'), join(folder, 'examples'), { recursive: true });
  const files = samples.map(({ language, code }, k) => {
    const file = join(folder, `${k + 1}.${language.startsWith('t') ? 'mts' : 'mjs'}`);
    fs.writeFileSync(file, code);
    return file;
  });
  return { page, folder, files };
});

const docExamples = filesIn('library', '.ts').flatMap((file) =>
  [...read(file).matchAll(/@example (.*)\n \*\/\nexport \w+ (?:function )?(\w+)/g)].map(
    ([, code, name]) => ({ code, name }),
  ),
);

test('every sample, and every example of a doc comment, passes the strict type checker', () => {
  const examples = join(application, 'examples.mts');
  fs.writeFileSync(
    examples,
    `import { ${Object.keys(tieline).join(', ')} } from 'tieline';
    import type { Boundary, Dataset, Network, Result, Solution } from 'tieline';
    declare const network: Network, solution: Solution, result: Result;
    declare const boundary: Boundary, dataset: Dataset;
    ${docExamples.map(({ code }) => `{ ${code} }`).join('\n')}`,
  );
  const options = {
    ...{ strict: true, checkJs: true, noEmit: true, skipLibCheck: true },
    ...{ module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2023, lib: ['lib.es2023.d.ts'] },
    ...{ types: ['node'], typeRoots: [join(PROJECT, 'node_modules', '@types')] },
  };
  const host = ts.createCompilerHost(options);
  const program = ts.createProgram([examples, ...pages.flatMap((p) => p.files)], options, host);
  expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host)).toBe('');
});

/** What a page says that its samples print. */
const PRINTED = {
  'docs/reference/library.md': [/^12 \d/m, /area: 'south'/, /^5 .*\ninterrupted/m, /^converged/m],
};

test.each(pages)('the samples of $page run', async ({ page, folder, files }) => {
  let printed = '';
  for (const file of files) {
    const script = file.replace(/mts$/, 'mjs');
    if (script !== file) {
      const options = { module: ts.ModuleKind.ESNext, target: ts.ScriptTarget.ES2023 };
      fs.writeFileSync(script, ts.transpile(fs.readFileSync(file, 'utf8'), options));
    }
    const run = await promisify(execFile)(process.execPath, [script], { cwd: folder });
    expect(run.stderr).not.toContain('TielineWarning');
    printed += run.stdout;
  }
  for (const pattern of PRINTED[page] ?? []) expect(printed).toMatch(pattern);
});

test('the library page names every export, and each function has an example', () => {
  const names = Object.keys(tieline);
  expect(pages.map(({ page }) => page)).toContain('docs/reference/library.md');
  const page = read('docs/reference/library.md');
  expect(names.filter((name) => !page.includes(`\`${name}`))).toEqual([]);
  expect(docExamples.map(({ name }) => name).sort()).toEqual(
    names.filter((name) => !name.endsWith('Error')).sort(),
  );
});

test("the experiments page's sample is an experiment", async () => {
  const file = join(scratchFolder(), 'sample.yaml');
  fs.writeFileSync(file, blocks('docs/guides/experiments.md', ['yaml'])[0].code);
  expect((await readExperiment(file)).runs).toHaveLength(3 * 2 * 3 * 3 * 20);
});
