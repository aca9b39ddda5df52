// Runs each code generator in scripts/generate, and compiles the package to dist.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

for (const name of readdirSync('scripts/generate').sort()) await import(`./generate/${name}`);

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const { status } = spawnSync(process.execPath, [tsc], { stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);

rmSync('dist/bin', { recursive: true, force: true });
mkdirSync('dist/bin');
const launcher = "#!/usr/bin/env node\nimport '../cli/main.js';\n";
writeFileSync('dist/bin/tieline.js', launcher, { mode: 0o755 });
