import { expect, test } from 'vitest';
import { findAlgorithm } from '../../dist/shared/algorithms/registry.js';
import { noSolution } from '../../dist/shared/grid/network/solution.js';
import { coupling } from '../../dist/shared/model/coupling.js';
import { dc } from '../../dist/shared/model/formulations/dc.js';
import { addNetwork } from '../../dist/shared/model/problems/opf-model.js';
import { createSolver } from '../../dist/shared/numerics/solver/create-solver.js';
import { ProblemBuilder, times } from '../../dist/shared/numerics/solver/problem-builder.js';
import { joinHalves } from '../admm/halves.js';
import { tinyGrid } from '../methods/support.js';

/** Three parties in a row each hold some points (t, y), and fit one line y = a + b·t to all. */
const POINTS = [
  [
    [0, 1.1],
    [1, 2.9],
  ],
  [[2, 5.3]],
  [
    [3, 6.8],
    [4, 9.4],
    [5, 10.7],
  ],
];
const GRAPH = [[1], [0, 2], [1]];
const topology = { areas: [0, 1, 2], graph: GRAPH, nodes: [], workingBase: 1 };

/** The a and b that minimize Σ (a + b·t − y)² + Σ (weights·x²/2 − pulls·x), by Cramer's rule. */
function fit(points, weights = [0, 0], pulls = [0, 0]) {
  const sum = (of) => 2 * points.reduce((total, [t, y]) => total + of(t, y), 0);
  const [aa, ab, bb] = [sum(() => 1) + weights[0], sum((t) => t), sum((t) => t * t) + weights[1]];
  const [ra, rb] = [sum((_, y) => y) + pulls[0], sum((t, y) => t * y) + pulls[1]];
  return [ra * bb - rb * ab, aa * rb - ab * ra].map((x) => x / (aa * bb - ab * ab));
}

const squares = (points, [a, b]) => points.reduce((sum, [t, y]) => sum + (a + b * t - y) ** 2, 0);

/** An `AreaProblem` that is no grid and uses no solver of ours. */
function leastSquares(points, neighbours, quantities = ['a', 'b']) {
  const couplings = quantities.map((quantity) =>
    coupling({ element: { type: 'line', id: 1 }, quantity }),
  );
  return {
    links: neighbours.map((neighbour) => ({ neighbour, couplings })),
    convex: true,
    totals: { capacity: 10, cost: 100 },
    workingBase: 1,
    latest: undefined,
    solve({ duals, penalties, targets }) {
      const [weights, pulls] = [
        [0, 0],
        [0, 0],
      ];
      penalties.forEach((penalty, k) => {
        weights[k % 2] += penalty;
        pulls[k % 2] += penalty * targets[k] - duals[k];
      });
      const line = fit(points, weights, pulls);
      this.latest = { values: duals.map((_, k) => line[k % 2]), cost: squares(points, line) };
      return { status: 'solved', iterations: 1 };
    },
    violation: (own, theirs) => Math.max(...own.map((x, k) => Math.abs(x - theirs[k]))),
    describe: ({ quantity }) => `the coefficient ${quantity}`,
    solution: noSolution,
    faults: () => [],
    snapshot: () => ({}),
    restore: () => undefined,
  };
}

const join = async (name, problems) =>
  joinHalves(
    await findAlgorithm(name),
    topology,
    problems.map((problem) => ({ overlapping: () => problem })),
  );

test.each(['admm', 'admm-classic', 'app'])(
  '%s fits a line to points that three parties hold',
  async (name) => {
    const problems = POINTS.map((points, k) => leastSquares(points, GRAPH[k]));
    const { iterate } = await join(name, problems);
    let report = iterate();
    for (let round = 2; round <= 2000 && !report.outcome; round++) report = iterate();
    const line = fit(POINTS.flat());
    expect(report.outcome).toEqual({ status: 'converged' });
    expect(report.objective).toBeCloseTo(squares(POINTS.flat(), line), 4);
    for (const { latest } of problems) {
      expect([...latest.values.slice(0, 2)]).toEqual(line.map((x) => expect.closeTo(x, 3)));
    }
  },
);

test.each(['admm', 'atc', 'aladin'])(
  '%s refuses neighbours whose couplings differ',
  async (name) => {
    const problems = POINTS.map((points, k) =>
      leastSquares(points, GRAPH[k], k === 2 ? ['b', 'a'] : undefined),
    );
    await expect(join(name, problems)).rejects.toThrow(
      'areas 1 and 2 do not list the same shared variables',
    );
  },
);

test('two snapshots in one problem are linked by a ramp limit', async () => {
  // With both plants at pg², loads of 2 and 8 split evenly. If plant 1 may rise by only 1, its
  // outputs x and x + 1 minimize x² + (2 − x)² + (x + 1)² + (7 − x)², so x = 2.
  const builder = new ProblemBuilder();
  const [early, late] = [2, 8].map((load, period) => {
    const network = tinyGrid({ loads: [0, load], curvatures: [1, 1], lines: [[1, 2]] });
    return addNetwork(builder, network, period, { formulation: dc }).generators[0].pg;
  });
  builder.limit('ramp', 1, -1, [times(1, late), times(-1, early)], 1);
  const { objective, x } = (await createSolver('builtin', builder.build())).solve();
  expect([x[early], x[late]]).toEqual([expect.closeTo(2, 3), expect.closeTo(3, 3)]);
  expect(objective).toBeCloseTo(4 + 0 + 9 + 25, 5);
});
