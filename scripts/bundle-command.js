// Packs the compiled command and the agents' thread into one script, with its bytecode. Node takes
// about a millisecond to load a module, and a solve would load 160. A module of the bundle still
// runs only when it is first imported. Child processes and the library use the plain modules.
import { isAscii } from 'node:buffer';
import { execFileSync } from 'node:child_process';
import { copyFile, readFile, rm, writeFile } from 'node:fs/promises';
import { relative, resolve, sep } from 'node:path';
import { build } from 'esbuild';

const OUTPUT = 'dist/bin';
const EXAMPLE = 'examples/three-areas.m';

/** The functions that these commands run get bytecode. Any other is compiled when first called. */
const REHEARSALS = [
  ['--help'],
  ['solve', EXAMPLE, '--areas', '2', '--quiet'],
  ['solve', EXAMPLE, '--algorithm', 'ipm', '--compare', '--json'],
];

/** Packages with no CommonJS form, of which we use the default export. */
const ES_ONLY = ['h5wasm/node'];

const ENTRY = `await (entry === 'worker' ? import('../agent/worker.js') : import('../cli/main.js'));`;

/** Packages and Node's own modules stay outside, and load with the first module that needs them. */
const loadPackagesLate = {
  name: 'load-packages-late',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]/ }, ({ path }) => ({ path, namespace: 'package' }));
    bundler.onLoad({ filter: /./, namespace: 'package' }, ({ path }) => ({
      contents: ES_ONLY.includes(path)
        ? `export default (await importModule('${path}')).default;`
        : `module.exports = requireModule('${path}');`,
    }));
  },
};

/** A script has no `import.meta`, by which modules find other files, and no `import()` of its own. */
const replaceModuleSyntax = {
  name: 'replace-module-syntax',
  setup(bundler) {
    bundler.onLoad({ filter: /\.js$/, namespace: 'file' }, async ({ path }) => {
      const place = JSON.stringify(relative(OUTPUT, path).replaceAll(sep, '/'));
      const contents = (await readFile(path, 'utf8'))
        .replaceAll('import.meta.url', `new URL(${place}, bundleUrl).href`)
        .replace(/\bimport\((?!\s*['`]\.)/g, 'importModule(');
      return { contents };
    });
  },
};

const starter = (entry) => `require('./run-bundle.cjs').run('${entry}');\n`;

export async function bundleCommand() {
  await rm(OUTPUT, { recursive: true, force: true });
  await build({
    stdin: { contents: ENTRY, resolveDir: resolve(OUTPUT, '../cli') },
    outfile: `${OUTPUT}/bundle.js`,
    bundle: true,
    format: 'esm',
    platform: 'node',
    minifyWhitespace: true,
    lineLimit: 200,
    banner: { js: `(async (entry, bundleUrl, requireModule, importModule) => {'use strict';` },
    footer: { js: '})' },
    plugins: [loadPackagesLate, replaceModuleSyntax],
    logLevel: 'warning',
  });
  if (!isAscii(await readFile(`${OUTPUT}/bundle.js`))) {
    throw new Error('the bundle is read as ASCII; write \\u escapes in regular expressions');
  }
  await copyFile('dist/cli/run-bundle.cjs', `${OUTPUT}/run-bundle.cjs`);
  await writeFile(`${OUTPUT}/package.json`, '{ "type": "commonjs" }\n');
  await writeFile(`${OUTPUT}/worker.js`, starter('worker'));
  await writeFile(`${OUTPUT}/tieline.js`, `#!/usr/bin/env node\n${starter('command')}`, {
    mode: 0o755,
  });
  rehearse();
}

function rehearse() {
  // The user's settings, such as a NATS server, must not reach these runs.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^TIELINE_/i.test(name)),
  );
  const options = { env, stdio: ['ignore', 'ignore', 'inherit'] };
  for (const args of REHEARSALS) {
    execFileSync(process.execPath, ['scripts/rehearse.cjs', ...args], options);
  }
}
