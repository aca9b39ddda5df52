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

const SOURCE = path.join(__dirname, 'bundle.js');
/** V8 refuses the bytecode of other flags or another V8, but cannot tell builds of Node apart. */
const BYTECODE = path.join(__dirname, `${process.version}-${process.platform}-${process.arch}.bin`);

// The source is ASCII, which reads fastest as Latin-1.
const script = new vm.Script(fs.readFileSync(SOURCE, 'latin1'), {
  filename: SOURCE,
  cachedData: fs.existsSync(BYTECODE) ? fs.readFileSync(BYTECODE) : undefined,
});

function run(entry: Parameters<Bundle>[0]): void {
  const bundle = script.runInThisContext() as Bundle;
  void bundle(entry, url.pathToFileURL(SOURCE).href, require, (specifier) => import(specifier));
}

/** For the build: keeps the bytecode of every function that has run, here or before. */
function saveBytecode(): void {
  fs.writeFileSync(BYTECODE, script.createCachedData());
}

export = { run, saveBytecode, usesBytecode: script.cachedDataRejected === false };
