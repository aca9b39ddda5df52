/** Running out of WebAssembly memory or of address space. */
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { syntheticGrid } from '../../dist/bench/synthetic/grid.js';
import { MemoryError, writeCase } from '../../dist/index.js';
import { graphKernel } from '../../dist/shared/numerics/wasm/graph-kernel.js';
import { allocate } from '../../dist/shared/numerics/wasm/slab.js';
import { MAIN, scratchFolder } from '../support/cli.js';
import { THREE_AREAS } from '../support/examples.js';

test('more than a memory can hold is a MemoryError, after which the kernels still work', () => {
  const zeros = (length) =>
    graphKernel()(({ kernel, view }) => view(kernel.zeros(length), 2).slice());
  for (const tooMuch of [() => allocate(2 ** 32), () => zeros(2 ** 29)]) {
    expect(tooMuch).toThrow(MemoryError);
    expect(tooMuch).toThrow(/^out of memory: .* over 4 GB.*more areas/);
  }
  expect([...zeros(2)]).toEqual([0, 0]);
});

describe.runIf(process.platform === 'linux' && process.arch === 'x64')('under ulimit -v', () => {
  const NO_TRAP_HANDLER = '--disable-wasm-trap-handler';
  const node = (gigabytes, args, NODE_OPTIONS = '') =>
    spawnSync(
      'sh',
      ['-c', `ulimit -v ${gigabytes * 2 ** 20}; exec "$@"`, 'sh', process.execPath, ...args],
      {
        env: { ...process.env, NODE_OPTIONS },
        encoding: 'utf8',
        timeout: 60_000,
      },
    );
  const solve = (...flags) => [MAIN, 'solve', THREE_AREAS, '--quiet', ...flags];

  test('of 32 GB, the example runs, and so does a grid that would get threads', async () => {
    expect(node(32, solve('--areas', '2', '--compare')).status).toBe(0);
    const file = join(scratchFolder(), 'grid.m');
    await writeCase(file, syntheticGrid(3000));
    const flags = ['--algorithm', 'ipm', '--areas', '4', '--compare'];
    expect(node(32, [MAIN, 'solve', file, ...flags]).status).toBe(0);
  });

  test.each([
    ['an agent', 8, []],
    ['the partitioner', 8, ['--areas', '2']],
    ['HiGHS', 8, ['--model', 'dc', '--solver', 'highs']],
    ['a run on too many threads', 12, ['--threads', '3']],
    ['a worker thread', 46, ['--threads', '2', '--model', 'dc', '--solver', 'highs']],
  ])('%s says what to raise or set, and that remedy works', (_where, gigabytes, flags) => {
    const { status, stderr } = node(gigabytes, solve(...flags));
    expect(stderr).toMatch(new RegExp(`^error: out of memory: .*limited to ${gigabytes} GB.*\n$`));
    expect(stderr).toContain(`NODE_OPTIONS=${NO_TRAP_HANDLER}`);
    expect(status).toBe(2);
    expect(node(gigabytes, solve(...flags), NO_TRAP_HANDLER).status).toBe(0);
  });

  test('a dataset says what to raise or set', () => {
    const flags = ['--samples', '1', '--out', scratchFolder()];
    const { stderr } = node(8, [MAIN, 'dataset', THREE_AREAS, ...flags]);
    expect(stderr).toMatch(/^error: out of memory: .*ulimit -v/m);
  });

  test.each([false, true])(
    "an agent's failure is a MemoryError, with background %s",
    (background) => {
      const program = `
      import { MemoryError, readCase, solve } from 'tieline';
      const network = await readCase(${JSON.stringify(THREE_AREAS)});
      await solve(network, { background: ${background} }).catch((error) => console.log(error instanceof MemoryError));`;
      expect(node(8, ['--input-type=module', '--eval', program]).stdout).toBe('true\n');
    },
  );
});
