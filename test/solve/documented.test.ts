import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import * as tieline from '../../dist/index.js';
import { readExperiment } from '../../dist/studies/sweep/experiment.js';
import { scratchFolder } from '../support/cli.js';

const PROJECT = fileURLToPath(new URL('../..', import.meta.url));
const page = (name) => readFileSync(join(PROJECT, 'docs', name), 'utf8');
const samples = (name, language) =>
  [...page(name).matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, 'gs'))].map(
    (match) => match[1],
  );

test("the library page's samples run", () => {
  const outputs = samples('reference/library.md', 'js').map((input) =>
    execFileSync(process.execPath, ['--input-type=module'], {
      cwd: PROJECT,
      input,
      encoding: 'utf8',
    }),
  );
  expect(outputs).toEqual([
    expect.stringMatching(/^12 \d/m),
    expect.stringContaining("area: 'south'"),
    expect.stringMatching(/^5 .*\ninterrupted/m),
  ]);
});

test('the library page names everything that the library exports', () => {
  const missing = Object.keys(tieline).filter(
    (name) => !page('reference/library.md').includes(`\`${name}`),
  );
  expect(missing).toEqual([]);
});

test("the experiments page's sample is an experiment", async () => {
  const file = join(scratchFolder(), 'sample.yaml');
  writeFileSync(file, samples('guides/experiments.md', 'yaml')[0]);
  expect((await readExperiment(file)).runs).toHaveLength(3 * 2 * 3 * 3 * 20);
});
