// Runs each code generator in scripts/generate, compiles the package to dist, and bundles
// the command.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { bundleCommand } from './bundle-command.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

for (const name of readdirSync('scripts/generate').sort()) await import(`./generate/${name}`);

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const { status } = spawnSync(process.execPath, [tsc], { stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);
await bundleCommand();
