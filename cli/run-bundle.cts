/**
 * Runs the build's bundle of the command and the agents' thread. It is a plain script, because V8
 * can then load its bytecode ready-made, and Node need not start its loader of ES modules.
 */
import fs = require('node:fs');
import path = require('node:path');
import url = require('node:url');
import vm = require('node:vm');

/** The function that `scripts/bundle-command.js` wraps the bundle in. */
type Bundle = (
  entry: 'command' | 'worker',
  bundleUrl: string,
  requireModule: NodeJS.Require,
  importModule: (specifier: string) => Promise<unknown>,
) => Promise<void>;

const UNSETTLED_AWAIT = 13;
const SOURCE = path.join(__dirname, 'bundle.js');
/** V8 refuses the bytecode of other flags or another V8, but cannot tell builds of Node apart. */
const BYTECODE = path.join(__dirname, `${process.version}-${process.platform}-${process.arch}.bin`);

// The source is ASCII, which reads fastest as Latin-1.
const script = new vm.Script(fs.readFileSync(SOURCE, 'latin1'), {
  // For stack traces. The bytecode keeps it, so it must not be where the package was built.
  filename: 'tieline/dist/bin/bundle.js',
  cachedData: fs.existsSync(BYTECODE) ? fs.readFileSync(BYTECODE) : undefined,
});

function run(entry: Parameters<Bundle>[0]): void {
  const bundle = script.runInThisContext() as Bundle;
  // As Node does for a module, so that a wait that nothing can end is not taken for a success.
  const unfinished = (): void => void (process.exitCode ||= UNSETTLED_AWAIT);
  process.once('beforeExit', unfinished);
  void bundle(entry, url.pathToFileURL(SOURCE).href, require, (name) => import(name)).then(() =>
    process.off('beforeExit', unfinished),
  );
}

/** For the build: keeps the bytecode of every function that has run, here or before. */
function saveBytecode(): void {
  fs.writeFileSync(BYTECODE, script.createCachedData());
}

export = { run, saveBytecode, usesBytecode: script.cachedDataRejected === false };
