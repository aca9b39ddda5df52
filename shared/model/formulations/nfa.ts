import type { Formulation } from './formulation.js';

/** Network flow: lossless lines that carry any active power within their rating. */
export const nfa: Formulation = {
  reactivePower: false,
  convex: true,

  build: (model, grid) => ({
    buses: grid.nodes.map(() => ({ variables: {} })),
    lines: grid.lines.map(({ branch, rating }) => ({
      flows: { pf: model.variable('pf', branch.id, { lower: -rating, upper: rating }) },
    })),
  }),

  voltage: () => ({}),
};
