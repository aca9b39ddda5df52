// Compiles the AssemblyScript kernels, each into a module, so that loading one reads no file.
export const SOLVER = 'shared/numerics/solver/assembly';
const LINALG = 'shared/numerics/linalg/assembly';

/** The entry files of each kernel. Those of one kernel share its memories. */
export const KERNELS = {
  graph: [
    `${LINALG}/analysis.ts`,
    'shared/numerics/solver/patterns/assembly/kernel.ts',
    'shared/grid/areas/partitioner/assembly/multilevel.ts',
  ],
  numeric: [`${LINALG}/numeric.ts`, `${SOLVER}/kernel.ts`],
};

/** `stub` is a bump allocator, which the caller resets after each call. */
const COMMON = ['-O3', '--runtime', 'stub', '--enable', 'simd', '--importMemory'];
const UNCHECKED = ['--noAssert', '--uncheckedBehavior', 'always', '--use', 'abort='];

/** The statement that exports a kernel's binary, as base64. */
export async function compileKernel(name, { checked = false } = {}) {
  const { default: asc } = await import('assemblyscript/asc');
  let binary;
  const { error, stderr } = await asc.main(
    [...KERNELS[name], '--outFile', 'kernel.wasm', ...COMMON, ...(checked ? [] : UNCHECKED)],
    { writeFile: (_name, contents) => void (binary = contents) },
  );
  if (error) throw new Error(`the ${name} kernel does not compile:\n${stderr.toString()}`);
  return `export const BINARY = String('${Buffer.from(binary).toString('base64')}');\n`;
}
