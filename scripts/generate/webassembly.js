// Compiles each AssemblyScript kernel and embeds it in a module, so loading one reads no file.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isStale } from '../stale.js';

const LINALG = 'shared/numerics/linalg/assembly';
const COMMON = ['-O3', '--noAssert', '--uncheckedBehavior', 'always', '--use', 'abort='];

/** `stub` is a bump allocator, which the caller resets after each call. */
const KERNELS = [
  { entry: `${LINALG}/analysis.ts`, flags: [] },
  { entry: `${LINALG}/numeric.ts`, flags: ['--enable', 'simd', '--importMemory'] },
  { entry: `${LINALG}/finite.ts`, flags: ['--enable', 'simd', '--importMemory'] },
  { entry: 'shared/grid/areas/partitioner/assembly/multilevel.ts', flags: [] },
  { entry: 'shared/numerics/solver/patterns/assembly/kernel.ts', flags: [] },
  {
    entry: 'shared/numerics/solver/assembly/kernel.ts',
    flags: ['--importMemory'],
    declared: true,
  },
];

async function compile({ entry, flags }) {
  const { default: asc } = await import('assemblyscript/asc');
  let binary;
  const { error, stderr } = await asc.main(
    [entry, '--outFile', 'kernel.wasm', '--runtime', 'stub', ...COMMON, ...flags],
    { writeFile: (_name, contents) => void (binary = contents) },
  );
  if (error) throw new Error(`${entry} does not compile:\n${stderr.toString()}`);
  return Buffer.from(binary).toString('base64');
}

const filesIn = (folder) => readdirSync(folder).map((name) => join(folder, name));

for (const kernel of KERNELS) {
  const output = kernel.entry.replace('/assembly/', '/generated/');
  const inputs = [
    ...filesIn(dirname(kernel.entry)),
    ...filesIn(LINALG),
    'shared/numerics/solver/flags.ts',
  ];
  if (!isStale(output, [...inputs, 'scripts/generate/webassembly.js'])) continue;
  const binary = await compile(kernel);
  const types = kernel.declared
    ? (await import('../kernel-types.js')).declareKernel(filesIn(dirname(kernel.entry)))
    : '';
  mkdirSync(dirname(output), { recursive: true });
  writeFileSync(
    output,
    `// Compiled from ${kernel.entry}.\nexport const BINARY: string = '${binary}';\n${types}`,
  );
}
