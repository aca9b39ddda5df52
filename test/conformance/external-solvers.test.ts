import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { syntheticGrid } from '../../dist/bench/synthetic/grid.js';
import { buildOpf } from '../../dist/shared/model/problems/opf-model.js';
import { createSolver } from '../../dist/shared/numerics/solver/create-solver.js';
import { loadOptional } from '../../dist/shared/numerics/solver/external/optional.js';
import { ProblemBuilder, times } from '../../dist/shared/numerics/solver/problem-builder.js';
import { scratchFolder, startTieline, tieline } from '../support/cli.js';

const EXAMPLE = 'examples/three-areas.m';
const close = (values) => values.map((value) => expect.closeTo(value, 5));

/** Minimize x² + 2y² with x + y = total, x ≤ 1 and y ≤ 10. */
function smallProgram(total) {
  const model = new ProblemBuilder();
  const group = model.newGroup();
  const x = model.variable('x', 0, { upper: 1, group });
  const y = model.variable('y', 0, { upper: 10, group });
  model.equal('total', 0, [times(1, x), times(1, y)], total, group);
  const problem = model.build();
  problem.objective.quadratic.set([1, 2]);
  return problem;
}

describe.each(['ipopt', 'highs'])('solver %s', (name) => {
  it('gives the optimum and its duals in our signs', async () => {
    // At (1, 2) the gradient (2, 8) is 8 times the row's, and −6 at the bound.
    const outcome = (await createSolver(name, smallProgram(3))).solve();
    expect(outcome.objective).toBeCloseTo(9, 6);
    expect([...outcome.x, ...outcome.rowDuals, ...outcome.boundDuals]).toEqual(
      close([1, 2, 8, -6, 0]),
    );
  });

  it('follows changed costs and right-hand sides, the same after a snapshot', async () => {
    const problem = smallProgram(3);
    const [solver, copy] = [await createSolver(name, problem), await createSolver(name, problem)];
    expect(solver.snapshot()).toEqual({});
    solver.solve();
    copy.restore(solver.snapshot());
    problem.objective.linear[0] = 12;
    problem.rowLower[0] = problem.rowUpper[0] = 1.5;
    const outcome = solver.solve({ warm: true });
    expect([...outcome.x]).toEqual(close([-1, 2.5]));
    expect(copy.solve({ warm: true })).toEqual(outcome);
  });

  it('reports infeasibility, also from a warm start', async () => {
    const problem = smallProgram(3);
    const solver = await createSolver(name, problem);
    solver.solve();
    problem.rowLower[0] = problem.rowUpper[0] = 12;
    expect(solver.solve({ warm: true }).status).toBe('infeasible');
    expect(solver.snapshot()).toEqual({});
  });

  it('prints nothing of its own', async () => {
    const flags = ['--algorithm', 'central', '--model', 'dc', '--json'];
    const result = await tieline('solve', EXAMPLE, ...flags, '--solver', name);
    expect(result.json().status).toBe('converged');
  });
});

describe('our solver beside the peers', () => {
  const optimum = async (name, network, model) =>
    (await createSolver(name, buildOpf(network, model).problem)).solve().objective;

  it.each([
    ['ipopt', 'ac', 60],
    ['ipopt', 'soc', 30],
    ['highs', 'dc', 600], // Large enough to go through the tangents.
  ])('agrees with %s in %s', async (peer, model, buses) => {
    const network = syntheticGrid(buses);
    const ratio =
      (await optimum('builtin', network, model)) / (await optimum(peer, network, model));
    // Ipopt relaxes each limit by 1e-8, which large multipliers carry into the objective.
    expect(Math.abs(ratio - 1)).toBeLessThan(1e-6);
  });
});

describe('what cannot work', () => {
  it('is refused by HiGHS with the cause', async () => {
    const { problem } = buildOpf(syntheticGrid(5), 'ac');
    await expect(createSolver('highs', problem)).rejects.toThrow('nonlinear constraints');
    const concave = smallProgram(3);
    concave.objective.quadratic[0] = -1;
    await expect(createSolver('highs', concave)).rejects.toThrow('a concave cost');
    concave.objective.powers.push({ variable: 0, exponent: 3, coefficient: 1 });
    await expect(createSolver('highs', concave)).rejects.toThrow('degree three');
  });

  it('names a missing library', async () => {
    const args = ['solve', EXAMPLE, '--algorithm', 'central', '--solver', 'ipopt'];
    const { code, stderr } = await startTieline(args, { env: { TIELINE_IPOPT: './absent.so' } })
      .done;
    expect(code).toBe(2);
    expect(stderr).toContain('needs the Ipopt library');
  });

  it('names a missing package', async () => {
    const loading = loadOptional('highs', 'highs', () => Promise.reject(new Error('not found')));
    await expect(loading).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining('npm install highs'),
    });
  });
});

it('Ipopt ignores an ipopt.opt in the working folder', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'ipopt.opt'), 'print_level 5\nmax_iter 1\nno_such_option 1\n');
  const flags = ['--algorithm', 'central', '--solver', 'ipopt', '--json'];
  const run = await startTieline(['solve', resolve(EXAMPLE), ...flags], { cwd }).done;
  expect(run.json().status).toBe('converged');
});

it("loading Ipopt leaves the process's environment as it was", () => {
  const program = `
    import { readCase, solve } from 'tieline';
    await solve(await readCase('${EXAMPLE}'), { algorithm: 'central', solver: 'ipopt' });
    console.log(process.env.OPENBLAS_NUM_THREADS, process.env.OMP_NUM_THREADS);`;
  const env = { ...process.env, OPENBLAS_NUM_THREADS: undefined, OMP_NUM_THREADS: '2' };
  const args = ['--input-type=module', '--eval', program];
  expect(String(spawnSync(process.execPath, args, { env }).stdout)).toBe('undefined 2\n');
});
