// Packs the compiled command into a few files. Node takes about a millisecond to load a module,
// and a solve would load 160. The agents' threads get a bundle too. Child processes and the library
// use the plain modules.
import { readFile, rm } from 'node:fs/promises';
import { relative, resolve, sep } from 'node:path';
import { build } from 'esbuild';

const OUTPUT = 'dist/bin';
const ENTRIES = { tieline: 'dist/cli/main.js', worker: 'dist/agent/worker.js' };

/** A user's algorithm may throw these modules' errors, so there must be one copy of each class. */
const ERROR_MODULES = ['dist/shared/errors.js', 'dist/shared/algorithms/algorithm.js'].map((file) =>
  resolve(file),
);

const fromOutput = (path) => relative(OUTPUT, path).replaceAll(sep, '/');

const shareErrors = {
  name: 'share-errors',
  setup(bundler) {
    bundler.onResolve({ filter: /^\./ }, ({ path, resolveDir }) => {
      const file = resolve(resolveDir, path);
      return ERROR_MODULES.includes(file) ? { path: fromOutput(file), external: true } : undefined;
    });
  },
};

/** Keeps `import.meta.url` at each module's own place, since it finds other files from there. */
const keepLocations = {
  name: 'keep-locations',
  setup(bundler) {
    bundler.onLoad({ filter: /\.js$/ }, async ({ path }) => {
      const place = JSON.stringify(fromOutput(path));
      const code = await readFile(path, 'utf8');
      return {
        contents: code.replaceAll('import.meta.url', `new URL(${place}, import.meta.url).href`),
      };
    });
  },
};

export async function bundleCommand() {
  await rm(OUTPUT, { recursive: true, force: true });
  // One at a time, since sharing chunks would cut both into more files.
  for (const [name, entry] of Object.entries(ENTRIES)) {
    await build({
      entryPoints: { [name]: entry },
      outdir: OUTPUT,
      bundle: true,
      splitting: true,
      format: 'esm',
      platform: 'node',
      packages: 'external',
      plugins: [shareErrors, keepLocations],
      logLevel: 'warning',
    });
  }
}
