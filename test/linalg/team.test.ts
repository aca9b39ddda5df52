import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { SparseLdl } from '../../dist/shared/numerics/linalg/ldl.js';
import { gridSystem, residual, uniform } from './systems.js';

function solveWith(system, team) {
  const ldl = new SparseLdl(system, { groups: system.groups, team });
  const inertia = ldl.factor(system.values);
  const b = Float64Array.from({ length: system.size }, uniform(1));
  const x = b.slice();
  ldl.solve(x);
  return { inertia, x, error: residual(system, x, b).backwardError };
}

it('a team that never comes leaves the work to the caller, with the same bits', () => {
  const system = gridSystem(40);
  const jobs = [];
  const together = solveWith(system, { summon: (job) => jobs.push(job) });
  expect(jobs).toHaveLength(2);
  expect(together.inertia).toEqual({ positive: system.size - 3200, negative: 3200, zero: 0 });
  expect(together).toEqual(solveWith(system));
});

it('a small matrix calls no team', () => {
  const summon = () => expect.unreachable();
  expect(solveWith(gridSystem(5), { summon }).inertia.zero).toBe(0);
});

// The baseline compiler is slow enough for threads to fall asleep on each other.
it.each([[[]], [['--liftoff-only']]])(
  'three threads give the bits of one, with flags %j',
  (flags) => {
    const script = fileURLToPath(new URL('team-of-three.js', import.meta.url));
    const options = { encoding: 'utf8', timeout: 60_000, killSignal: 'SIGKILL' } as const;
    const { stdout, stderr } = spawnSync(process.execPath, [...flags, script], options);
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toEqual({ different: 0, helped: true });
  },
);
