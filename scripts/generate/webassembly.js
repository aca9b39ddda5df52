// Writes the compiled kernels, and the types of the solver's.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { compileKernel, KERNELS, SOLVER } from '../kernels.js';
import { isStale } from '../stale.js';

const filesIn = (folder) => readdirSync(folder).map((name) => join(folder, name));

async function generate(output, inputs, contents) {
  if (!isStale(output, [...inputs, 'scripts/kernels.js', 'scripts/kernel-types.js'])) return;
  mkdirSync(dirname(output), { recursive: true });
  writeFileSync(output, await contents());
}

for (const [name, entries] of Object.entries(KERNELS)) {
  const inputs = [...entries.map(dirname).flatMap(filesIn), 'shared/numerics/solver/flags.ts'];
  await generate(`shared/numerics/wasm/generated/${name}.ts`, inputs, () => compileKernel(name));
}
await generate('shared/numerics/solver/generated/kernel.ts', filesIn(SOLVER), async () =>
  (await import('../kernel-types.js')).declareKernel(filesIn(SOLVER)),
);
