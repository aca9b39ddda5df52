/** A release of tieline, built from git history. It uses this checkout's node_modules. */
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const run = promisify(execFile);
const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const CACHE = join(ROOT, 'node_modules', '.cache', 'tieline-releases');

/** The path of that commit's command, for the `main` of `startTieline`. It is built only once. */
export async function releasedCommand(commit) {
  const folder = join(CACHE, commit);
  if (!existsSync(folder)) {
    mkdirSync(CACHE, { recursive: true });
    const cwd = mkdtempSync(`${folder}-`);
    try {
      await run('git', ['archive', '--output', join(cwd, 'source.tar'), commit], { cwd: ROOT });
      await run('tar', ['-xf', 'source.tar'], { cwd });
      await run(process.execPath, ['scripts/build.js'], { cwd });
      if (!existsSync(folder)) renameSync(cwd, folder);
    } finally {
      rmSync(cwd, { recursive: true, force: true });
    }
  }
  return join(folder, 'dist', 'bin', 'tieline.js');
}
