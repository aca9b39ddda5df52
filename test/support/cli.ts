import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const MAIN = fileURLToPath(new URL('../../dist/bin/tieline.js', import.meta.url));

/** Starts the built command. `output` grows as it prints, and `done` gives the end result. */
export function startTieline(
  args,
  { cwd = undefined, env = {}, timeout = 100_000, main = MAIN } = {},
) {
  const child = spawn(process.execPath, [main, ...args.map(String)], {
    cwd,
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout,
    killSignal: 'SIGKILL',
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const done = new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (code, signal) =>
      resolve({ code, signal, ...output, json: () => JSON.parse(output.stdout) }),
    );
  });
  return { child, output, done };
}

/** Runs the built command to its end: `{ code, signal, stdout, stderr, json() }`. */
export const tieline = (...args) => startTieline(args).done;

/** A folder that is removed when the running test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'tieline-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
