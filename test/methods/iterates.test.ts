/**
 * Each method against its textbook equations, worked through on paper.
 *
 * Two areas share one variable, the flow from area 1 to area 2. Area 1 has no load and its copy x
 * costs x². Area 2 has a load of 4 and its copy x′ costs (4 − x′)². The price scale is the mean
 * marginal cost, 10²/10 = 10, so the run starts from z = 0 and λ = −10, with −λ in area 2.
 * Setting the derivative of cost + λx + ρ/2·(x − z)² to zero gives
 *
 *     x = (ρz − λ)/(2 + ρ)        x′ = (8 + λ + ρz)/(2 + ρ)
 *
 * and the marginals are m = −2x and m′ = 2(4 − x′).
 */
import { expect, test } from 'vitest';
import { classicAdmm } from '../../dist/shared/algorithms/consensus/rules/admm-classic.js';
import { app } from '../../dist/shared/algorithms/consensus/rules/app.js';
import { atc } from '../../dist/shared/algorithms/consensus/rules/atc.js';
import { logged, RELAXED_ADMM, tinyGrid } from './support.js';

const twoAreas = (curvatures = [1, 1]) => tinyGrid({ loads: [0, 4], curvatures, lines: [[1, 2]] });

async function expectCopies(expected, options, network = twoAreas(), digits = 5) {
  const { log } = await logged(network, {
    ...options,
    model: 'nfa',
    tolerance: 1e-7,
    maxIterations: expected.length,
    save: ['shared'],
  });
  const copies = log.map(({ areas }) => areas.flatMap(({ shared }) => shared.map((x) => x.value)));
  expect(copies).toEqual(expected.map((pair) => pair.map((x) => expect.closeTo(x, digits))));
  return log;
}

test.each([false, true])('admm-classic, coordinated: %s', async (coordinated) => {
  const log = await expectCopies(
    [
      [10 / 4, -2 / 4], //         z = 1,    λ = −10 + 2(2.5 − 1) = −7
      [(2 + 7) / 4, 3 / 4], //     z = 1.5,  λ = −7 + 2(2.25 − 1.5) = −5.5
      [(3 + 5.5) / 4, 5.5 / 4],
    ],
    { algorithm: 'admm-classic', parameters: { alpha: 2, coordinated } },
  );
  // The mismatch is x − x′, the dual residual ρ·Δz over the price, and the cost x² + (4 − x′)².
  expect(log[1]).toMatchObject({
    mismatch: expect.closeTo(1.5, 5),
    dualResidual: expect.closeTo((2 * 0.5) / 10, 5),
    objective: expect.closeTo(2.25 ** 2 + 3.25 ** 2, 5),
  });
});

test('admm-adaptive raises, keeps and lowers its penalty', () =>
  // r = |x − x′| and s = |m + m′|/10. The penalty doubles if r > 2s, and falls to a quarter if s > 3r.
  expectCopies(
    [
      [2.5, -0.5], //              z = 1,      λ = −7,     r = 3,    s = 0.4:   ρ = 4
      [11 / 6, 5 / 6], //          z = 4/3,    λ = −5,     r = 1,    s = 0.27:  ρ = 8
      [47 / 30, 41 / 30], //       z = 22/15,  λ = −4.2,   r = 0.2,  s = 0.21:  ρ = 8
      [239 / 150, 233 / 150], //   z = 118/75, λ = −4.04,  r = 0.04, s = 0.17:  ρ = 2
      [(236 / 75 + 4.04) / 4, (3.96 + 236 / 75) / 4],
    ],
    {
      algorithm: 'admm-adaptive',
      parameters: { alpha: 2, mu_inc: 2, mu_dec: 3, eta_inc: 1, eta_dec: 3 },
    },
  ));

test('atc', () =>
  // β is 1, 2, and then 3 by its ceiling. ρ = 2β², and λ grows by ρ(x − z).
  expectCopies(
    [
      [2.5, -0.5], //              z = 1,    λ = −10 + 2·1.5 = −7,   ρ = 8
      [15 / 10, 9 / 10], //        z = 1.2,  λ = −7 + 8·0.3 = −4.6,  ρ = 18
      [(21.6 + 4.6) / 20, (3.4 + 21.6) / 20],
    ],
    { algorithm: 'atc', parameters: { alpha: 2, beta: 1, beta_max: 3 } },
  ));

test('app', () =>
  // With d = x − x′ of the last round, α = 1, β = 6 and γ = 2, and λ growing by αd:
  // x = (6x − 2d − λ)/8 and x′ = (8 + 6x′ + 2d + λ)/8.
  expectCopies(
    [
      [10 / 8, -2 / 8], //                                    d = 1.5,  λ = −8.5
      [(7.5 - 3 + 8.5) / 8, (8 - 1.5 + 3 - 8.5) / 8], //      d = 1.5,  λ = −7
      [(9.75 - 3 + 7) / 8, (8 + 0.75 + 3 - 7) / 8],
    ],
    { algorithm: 'app', parameters: { alpha: 1, beta: 6, gamma: 2 } },
  ));

test('admm-async, where area 2 takes three ticks and a message serves two solves', async () => {
  // Each solve starts from z = (x + x′)/2 and λ = (m − m′)/2, with the latest x′ that it has heard.
  const log = await expectCopies(
    [
      [2.5, -0.5], //                      both start from z = 1, λ = −7
      [2.25, -0.5], //                     area 1: z = 0.875, λ = (−4.5 − 9)/2 = −6.75
      [(1.75 + 6.75) / 4, -0.5], //        area 1 has used that message twice, and waits
      [2.125, 0.75], //                    both: z = 1.4375, λ = (−4.25 − 6.5)/2 = −5.375
      [(2.875 + 5.375) / 4, 0.75], //      area 1: z = 1.40625, λ = (−4.125 − 6.5)/2 = −5.3125
      [(2.8125 + 5.3125) / 4, 0.75],
      [2.03125, (8 - 5.375 + 2.875) / 4],
    ],
    {
      algorithm: 'admm-async',
      parameters: { alpha: 2, staleness: 2 },
      channel: { agents: [{ area: 2, slowdown: 3 }] },
    },
  );
  expect(log.map(({ details }) => details.virtual_time)).toEqual([3, 4, 5, 6, 7, 8, 9]);
});

test('aladin', () =>
  // With ρ = 2 each copy follows ρz ∓ λ at the rate 1/4. For the damping τ the step then solves
  // (1/2 + τ)Δz = (x + x′)/2 − z and (1/2 + τ)Δλ = x − x′. As that model is exact, τ falls to a third.
  expectCopies(
    [
      [2.5, -0.5], //              τ = 1:    z = 1/1.5 = 2/3,      λ = −10 + 3/1.5 = −8
      [7 / 3, 1 / 3], //           τ = 1/3:  z = 2/3 + 0.8,        λ = −8 + 2.4
      [(44 / 15 + 5.6) / 4, (2.4 + 44 / 15) / 4],
    ],
    { algorithm: 'aladin', parameters: { rho: 2 } },
  ));

test('barely damped aladin solves a quadratic problem in one step', () =>
  // Area 2 now costs 3(4 − x′)², so λ = −20, x′ = (24 + λ)/8, and 2x = 6(4 − x) at x = 3.
  expectCopies(
    [
      [20 / 4, 4 / 8],
      [3, 3],
    ],
    { algorithm: 'aladin', parameters: { rho: 2, mu: 1e6 } },
    twoAreas([1, 3]),
    // The least damping, 1e-6, leaves the step that much short.
    4,
  ));

test('the example, which goes 1.5 times as far as ADMM', () =>
  expectCopies(
    [
      [2.5, -0.5], //              z = 1.5·1,  λ = −10 + 1.5·3 = −5.5
      [(3 + 5.5) / 4, (2.5 + 3) / 4],
    ],
    { algorithm: RELAXED_ADMM, parameters: { alpha: 2 } },
  ));

test.each([
  [classicAdmm, {}, [5, 100]],
  [classicAdmm, { alpha: 3 }, [3, 3]],
  [classicAdmm, { alpha: 3, sigma: 2 }, [3, 6]],
  [atc, { alpha: 1.1 }, [0.2, 4]],
  [atc, { beta: 1 }, [2, 2]],
  [app, {}, [5, 100]],
  [app, { gamma: 4 }, [8, 8]],
])(
  'only a default penalty weighs a voltage by its admittance: %#',
  (rule, parameters, expected) => {
    const variables = [
      { name: 'pf:1', kind: 'active', admittance: 0 },
      { name: 'va:1', kind: 'voltage', admittance: 20 },
    ];
    const start = { startValues: new Float64Array(2), startDuals: new Float64Array(2) };
    const { penalties } = rule.start({ ...start, variables, price: 10, power: 1, parameters });
    expect([...penalties]).toEqual(expected.map((penalty) => expect.closeTo(penalty, 10)));
  },
);
