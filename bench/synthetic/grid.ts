import { InputError } from '../../shared/support/errors.js';
import type { Branch, Bus, Generator, Network } from '../../shared/grid/network/network.js';
import type { Solution } from '../../shared/grid/network/solution.js';
import { withSolution } from '../../shared/grid/network/with-solution.js';
import { powerFlow, type PowerFlowOptions } from '../../studies/power-flow/power-flow.js';
import { seededRandom } from '../../shared/support/random.js';
import { layOut, LEVELS, type Corridor, type Site } from './topology.js';

const BASE_MVA = 100;
/** Generating capacity over demand. */
const RESERVE = 1.5;
/** By voltage level: the share of buses with a plant, and a plant's relative size. */
const PLANTS = [
  { share: 0.09, size: 1 },
  { share: 0.4, size: 4 },
  { share: 1, size: 8 },
];
/** No bus is further than this from a plant. */
const SUPPORT_HOPS = 5;
/** A corridor gets more circuits until the planned flow turns the angle by no more (radians). */
const DESIGN_ANGLE = 0.05;

type Between = (low: number, high: number) => number;

/**
 * A transmission grid of exactly `buses` buses. It is built as a planner would: dispatch, reinforce
 * the corridors, solve the power flow, and set limits around that. The case holds this operating
 * point, which proves it feasible in AC. It ignores the costs, so the optimum meets congestion.
 */
export function syntheticGrid(buses: number, seed = 1): Network {
  if (!Number.isInteger(buses) || buses < 2) {
    throw new InputError(`a synthetic grid needs a whole number of buses, 2 or more, not ${buses}`);
  }
  const random = seededRandom(seed);
  const between: Between = (low, high) => low + (high - low) * random();
  const { sites, links } = layOut(buses, random);
  const loaded = sites.map((site, row) => makeBus(site, row, row === buses - 1, between));
  const generators = makeGenerators(placePlants(sites, links, between), sites, loaded, between);
  const network: Network = {
    name: `synthetic_${buses}_${seed}`,
    baseMva: BASE_MVA,
    buses: loaded,
    generators,
    branches: links.map((link, row) => makeBranch(link, row, sites, between)),
    dcLines: [],
  };
  for (const { bus } of generators) loaded[bus - 1].type = bus === 1 ? 'reference' : 'pv';
  for (let round = 0; round < 2; round++) reinforce(network, flowOf(network, { method: 'dc' }));
  const point = flowOf(network, { start: 'dc' });
  widenLimits(network, point, between);
  return withSolution(network, point);
}

function makeBus({ level }: Site, row: number, needsLoad: boolean, between: Between): Bus {
  const hasLoad = needsLoad || (level === 0 && between(0, 1) < 0.65);
  const pd = hasLoad ? 4 * Math.exp(between(0, 2.7)) : 0;
  return {
    id: row + 1,
    type: 'pq',
    area: 1,
    zone: 1,
    baseKv: LEVELS[level].kv,
    pd,
    qd: pd * between(0.1, 0.35),
    gs: 0,
    bs: 0,
    vm: 1,
    va: 0,
    vmin: 0.94,
    vmax: 1.06,
  };
}

/** The rows of the buses with a plant: random ones, and more where voltage would lack support. */
function placePlants(sites: Site[], links: Corridor[], between: Between): number[] {
  const neighbours = sites.map((): number[] => []);
  for (const { from, to } of links) {
    neighbours[from].push(to);
    neighbours[to].push(from);
  }
  const hops = sites.map(() => SUPPORT_HOPS + 1);
  const support = (row: number, distance: number): void => {
    if (distance >= hops[row]) return;
    hops[row] = distance;
    for (const next of neighbours[row]) support(next, distance + 1);
  };
  sites.forEach(({ level }, row) => {
    if (row === 0 || between(0, 1) < PLANTS[level].share) support(row, 0);
  });
  for (const row of sites.keys()) if (hops[row] > SUPPORT_HOPS) support(row, 0);
  return [...sites.keys()].filter((row) => hops[row] === 0);
}

function makeGenerators(
  rows: number[],
  sites: Site[],
  buses: Bus[],
  between: Between,
): Generator[] {
  const plants = rows.map((row) => ({
    row,
    size: PLANTS[sites[row].level].size * between(0.3, 1.7),
  }));
  const demand = buses.reduce((sum, bus) => sum + bus.pd, 0);
  const totalSize = plants.reduce((sum, plant) => sum + plant.size, 0);
  return plants.map(({ row, size }, k): Generator => {
    const pg = (demand * size) / totalSize;
    const pmax = RESERVE * pg;
    // The marginal cost rises by up to 60% over a plant's range.
    const linear = between(10, 45);
    const coefficients = [0, linear, (between(0, 0.3) * linear) / pmax];
    return {
      id: k + 1,
      bus: row + 1,
      inService: true,
      vg: 1.03,
      mbase: BASE_MVA,
      pg,
      qg: 0,
      pmin: between(0, 0.3) * pmax,
      pmax,
      qmin: -0.3 * pmax,
      qmax: 0.5 * pmax,
      cost: { kind: 'polynomial', coefficients },
    };
  });
}

function makeBranch(
  { from, to, km }: Corridor,
  row: number,
  sites: Site[],
  between: Between,
): Branch {
  const { xPerKm, rOverX, bPerKm, rating } = LEVELS[sites[from].level];
  const transformer = sites[from].level !== sites[to].level;
  const rateA = transformer ? rating / 2 : rating;
  // A transformer has 12% reactance on its own rating. Reactors cancel most charging above 138 kV.
  const x = between(0.85, 1.15) * (transformer ? (0.12 * BASE_MVA) / rateA : xPerKm * km);
  const charging = (bPerKm * km * (sites[from].level > 0 ? 0.3 : 1)) / 2;
  return {
    id: row + 1,
    from: from + 1,
    to: to + 1,
    inService: true,
    transformer,
    r: x * (transformer ? 0.025 : rOverX),
    x,
    gFrom: 0,
    gTo: 0,
    bFrom: charging,
    bTo: charging,
    rateA,
    rateB: Infinity,
    rateC: Infinity,
    tap: transformer ? between(0.99, 1.01) : 1,
    shift: 0,
    angmin: -30,
    angmax: 30,
  };
}

function flowOf(network: Network, options: PowerFlowOptions): Solution {
  const result = powerFlow(network, { ...options, participation: 'capacity' });
  if (result.status !== 'converged') throw new Error(`${network.name}: ${result.reason}`);
  return result.solution;
}

function reinforce({ branches }: Network, flows: Solution): void {
  branches.forEach((branch, k) => {
    const angle = (Math.abs(flows.branches[k].pf) / BASE_MVA) * branch.x;
    const circuits = Math.max(1, Math.ceil(angle / DESIGN_ANGLE));
    branch.r /= circuits;
    branch.x /= circuits;
    branch.bFrom = branch.bTo *= circuits;
    branch.rateA *= circuits;
  });
}

/** Leaves the operating point strictly inside every limit. */
function widenLimits(network: Network, point: Solution, between: Between): void {
  network.buses.forEach((bus, k) => {
    const { vm = 1 } = point.buses[k];
    bus.vmin = Math.min(bus.vmin, vm - 0.01);
    bus.vmax = Math.max(bus.vmax, vm + 0.01);
  });
  network.generators.forEach((generator, k) => {
    const { qg = 0 } = point.generators[k];
    generator.qmin = Math.min(generator.qmin, 1.2 * qg);
    generator.qmax = Math.max(generator.qmax, 1.2 * qg);
  });
  network.branches.forEach((branch, k) => {
    const { pf, pt, qf = 0, qt = 0 } = point.branches[k];
    const flow = Math.max(Math.hypot(pf, qf), Math.hypot(pt, qt));
    branch.rateA = Math.ceil(Math.max(between(0.4, 1) * branch.rateA, 1.25 * flow));
  });
}
