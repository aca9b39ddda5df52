// Runs the kernel tests on a copy of the built package whose kernels check their bounds.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { compileKernel, KERNELS } from './kernels.js';

const copy = mkdtempSync(join(tmpdir(), 'tieline-kernels-'));
try {
  for (const name of ['dist', 'examples', 'test', 'package.json', 'vitest.config.ts']) {
    cpSync(name, join(copy, name), { recursive: true });
  }
  symlinkSync(resolve('node_modules'), join(copy, 'node_modules'), 'junction');
  for (const name of Object.keys(KERNELS)) {
    const module = join(copy, `dist/shared/numerics/wasm/generated/${name}.js`);
    writeFileSync(module, await compileKernel(name, { checked: true }));
  }
  const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--project', 'kernels'];
  const args = [...vitest, ...process.argv.slice(2)];
  process.exitCode = spawnSync(process.execPath, args, { cwd: copy, stdio: 'inherit' }).status ?? 1;
} finally {
  rmSync(copy, { recursive: true, force: true });
}
