import { describe, expect, it } from 'vitest';
import { BuiltinSolver } from '../../dist/shared/numerics/solver/builtin-solver.js';
import {
  ProblemBuilder,
  product,
  times,
} from '../../dist/shared/numerics/solver/problem-builder.js';

/** `write` gets a builder, and a maker of variables that all pivot with the rows of group 0. */
function problemOf(write) {
  const model = new ProblemBuilder();
  const group = model.newGroup();
  let count = 0;
  write(model, (options) => model.variable('x', count++, { group, ...options }));
  return model.build();
}

function solveTracing(problem) {
  const trace = [];
  return { ...new BuiltinSolver(problem, (progress) => trace.push(progress)).solve(), trace };
}

const close = (values, digits = 6) => values.map((value) => expect.closeTo(value, digits));

/** min x² + y² with x + y = 2 and x ≤ 1/2. At (1/2, 3/2) the gradient (1, 3) is 3·(1, 1) − 2·(1, 0). */
const boundedProjection = () =>
  problemOf((model, variable) => {
    const [x, y] = [variable({ upper: 0.5 }), variable()];
    model.cost(1, x, 2);
    model.cost(1, y, 2);
    model.equal('sum', 0, [times(1, x), times(1, y)], 2, 0);
  });

describe('optima', () => {
  it('gives the point and the multipliers of a quadratic program', () => {
    const { status, objective, x, rowDuals, boundDuals } = solveTracing(boundedProjection());
    expect({ status, objective }).toEqual({ status: 'solved', objective: expect.closeTo(2.5, 6) });
    expect([...x, ...rowDuals, ...boundDuals]).toEqual(close([0.5, 1.5, 3, -2, 0]));
  });

  it('leaves a maximum of a concave objective, by shifting the Hessian', () => {
    const { x, trace } = solveTracing(
      problemOf((model, variable) =>
        model.cost(-1, variable({ lower: -9, upper: 20, start: 0.1 }), 2),
      ),
    );
    expect([-9, 20]).toContainEqual(expect.closeTo(x[0], 6));
    expect(trace.some(({ shift }) => shift > 0)).toBe(true);
  });

  it('follows a curved constraint: min 2(x² + y²) − x on the unit circle is at (1, 0)', () => {
    const { x } = solveTracing(
      problemOf((model, variable) => {
        const [a, b] = [variable({ start: Math.cos(1) }), variable({ start: Math.sin(1) })];
        model.cost(2, a, 2);
        model.cost(2, b, 2);
        model.cost(-1, a, 1);
        model.equal('circle', 0, [product(1, a, a), product(1, b, b)], 1, 0);
      }),
    );
    expect([...x]).toEqual(close([1, 0]));
  });

  it('bears a repeated row, a fixed variable and one that appears nowhere', () => {
    const { status, x } = solveTracing(
      problemOf((model, variable) => {
        const [a, fixed] = [variable({ lower: 0 }), variable({ lower: 2, upper: 2 }), variable()];
        model.cost(1, a, 1);
        for (const id of [0, 1]) model.equal('sum', id, [times(1, a), times(1, fixed)], 5, 0);
      }),
    );
    expect(status).toBe('solved');
    expect([...x]).toEqual(close([3, 2, 0]));
  });

  it('solves a problem with nothing in it', () => {
    expect(solveTracing(problemOf(() => {}))).toMatchObject({ status: 'solved', objective: 0 });
  });
});

describe('restoration', () => {
  it("solves Wächter and Biegler's example, on which plain interior steps jam", () => {
    // min a with a² − b = −1, a − c = 1 and b, c ≥ 0, so a ≥ 1.
    const { status, x, trace } = solveTracing(
      problemOf((model, variable) => {
        const a = variable({ start: -3 });
        const [b, c] = [variable({ lower: 0, start: 1 }), variable({ lower: 0, start: 1 })];
        model.cost(1, a, 1);
        model.equal('square', 0, [product(1, a, a), times(-1, b)], -1, 0);
        model.equal('line', 0, [times(1, a), times(-1, c)], 1, 0);
      }),
    );
    expect(trace.some(({ restoring }) => restoring)).toBe(true);
    expect(status).toBe('solved');
    expect([...x]).toEqual(close([1, 2, 0]));
  });

  it('names the row that cannot hold, with its least violation', () => {
    const outcome = solveTracing(
      problemOf((model, variable) => {
        const [a, b] = [variable({ lower: 0, upper: 1 }), variable({ lower: 0, upper: 1 })];
        model.cost(1, a, 1);
        model.limit('fine', 0, -1, [times(1, a), times(-1, b)], 1);
        model.equal('too_much', 0, [times(1, a), times(1, b)], 2.25, 0);
      }),
    );
    expect(outcome.status).toBe('infeasible');
    expect(outcome.violations).toEqual([{ row: 1, violation: expect.closeTo(0.25, 2) }]);
  });

  it('sees contradictory equalities, where full steps get nowhere', () => {
    const outcome = solveTracing(
      problemOf((model, variable) => {
        const a = variable();
        model.cost(1, a, 2);
        for (const value of [1, 1.04]) model.equal('is', 0, [times(1, a)], value, 0);
      }),
    );
    expect(outcome.status).toBe('infeasible');
    expect(outcome.violations.reduce((sum, row) => sum + row.violation, 0)).toBeCloseTo(0.04, 3);
  });

  it('does not call an unbounded problem solved or infeasible', () => {
    const { status } = solveTracing(problemOf((model, variable) => model.cost(1, variable(), 1)));
    expect(['iteration_limit', 'numerical_failure']).toContain(status);
  });
});

describe('solving again', () => {
  it('follows a changed cost and right-hand side from a warm start, in fewer iterations', () => {
    const problem = boundedProjection();
    const solver = new BuiltinSolver(problem);
    const cold = solver.solve().iterations;
    // With 3x added and the sum at 2.1, the bound is idle: 2x + 3 = 2y gives (0.3, 1.8).
    problem.objective.linear[0] = 3;
    problem.rowLower[0] = problem.rowUpper[0] = 2.1;
    expect([...solver.solve({ warm: true }).x]).toEqual(close([0.3, 1.8]));
    problem.objective.linear[0] = 3.2;
    const again = solver.solve({ warm: true });
    expect([...again.x]).toEqual(close([0.25, 1.85]));
    expect(again.iterations).toBeLessThan(cold);
  });

  it('continues bit for bit from a snapshot', () => {
    const problem = boundedProjection();
    const [first, second] = [new BuiltinSolver(problem), new BuiltinSolver(problem)];
    first.solve();
    second.restore(first.snapshot());
    problem.objective.linear[1] = -1;
    expect(second.solve({ warm: true })).toEqual(first.solve({ warm: true }));
  });

  it('gives the response to costs: along x + y = 2, a cost c on x moves it by −c/4', () => {
    const problem = boundedProjection();
    problem.objective.linear[0] = 3;
    const solver = new BuiltinSolver(problem);
    solver.solve();
    expect([...solver.sensitivity([0, 1])]).toEqual(close([0.25, -0.25, -0.25, 0.25], 4));
  });
});
