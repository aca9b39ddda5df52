/** Seeded families of grids that are hard for consensus. Each keeps its feasible AC point. */
import { withRecomputedFlows } from '../../shared/grid/check/operating-point.js';
import type { Network } from '../../shared/grid/network/network.js';
import { syntheticGrid } from './grid.js';

/** Limits are set this far beyond the grid's own operating point. */
const MARGIN = 1.03;

const withCosts = (network: Network, priceOf: (row: number) => number): Network => ({
  ...network,
  generators: network.generators.map((gen, row) => ({
    ...gen,
    cost: { kind: 'polynomial', coefficients: [0, priceOf(row)] },
  })),
});

const FAMILIES = {
  /** Every third line is nearly full, and costs are linear. */
  congested(network: Network): Network {
    const flows = withRecomputedFlows(network, { ...network, branches: [] }, 'ac').branches;
    const branches = network.branches.map((branch, k) => {
      const { pf, pt, qf = 0, qt = 0 } = flows[k];
      const flow = Math.max(Math.hypot(pf, qf), Math.hypot(pt, qt), 5);
      return k % 3 === 0 ? { ...branch, rateA: MARGIN * flow } : branch;
    });
    return withCosts({ ...network, branches }, (row) => 10 + ((row * 17) % 40));
  },
  /** One angle limit for all lines, which the 90th percentile of them nearly reach. */
  'small-angle'(network: Network): Network {
    const { buses } = network;
    const angles = network.branches.map(({ from, to }) =>
      Math.abs(buses[from - 1].va - buses[to - 1].va),
    );
    const usual = angles.toSorted((a, b) => a - b)[Math.floor(0.9 * angles.length)];
    const branches = network.branches.map((branch, k) => {
      const limit = MARGIN * Math.max(usual, angles[k]);
      return { ...branch, angmin: -limit, angmax: limit };
    });
    return { ...network, branches };
  },
  /** Only the losses decide. */
  'flat-cost': (network: Network): Network => withCosts(network, () => 20),
  /** The same, with a few dear plants that set the mean cost. */
  'cheap-and-dear': (network: Network): Network =>
    withCosts(network, (row) => (row % 8 === 7 ? 50 : 0.01)),
  'many-areas': (network: Network): Network => network,
};

export type Family = keyof typeof FAMILIES;
export const HARD_FAMILIES = Object.keys(FAMILIES) as Family[];

/** A grid of the family, and the number of areas to cut it into. */
export function hardGrid(
  family: Family,
  buses: number,
  seed: number,
): { network: Network; areas: number } {
  const areas =
    family === 'many-areas' ? Math.min(Math.round(buses / 6), 48) : 2 + ((3 * seed) % 7);
  return { network: FAMILIES[family](syntheticGrid(buses, seed)), areas };
}
