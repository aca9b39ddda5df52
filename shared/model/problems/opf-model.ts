import { positionsById } from '../../grid/network/by-id.js';
import type { Network } from '../../grid/network/network.js';
import type { ModelName } from '../../grid/network/solution.js';
import { RADIANS_PER_DEGREE } from '../../grid/network/units.js';
import { ProblemBuilder, type Term, times } from '../../numerics/solver/problem-builder.js';
import type { Problem, Row } from '../../numerics/solver/problem.js';
import type {
  BusEquations,
  Formulation,
  NetworkGraph,
  LineEquations,
} from '../formulations/formulation.js';
import {
  type DcLineVariables,
  type GeneratorVariables,
  Injections,
} from '../devices/injections.js';
import { FORMULATIONS } from '../formulations/registry.js';

export interface BalanceRows {
  p: Row;
  q?: Row;
}

/** One snapshot's variables and rows, per unit and in $/h. Each list follows the network's. */
export interface NetworkModel {
  network: Network;
  formulation: Formulation;
  /** The snapshot's index in its problem. */
  period: number;
  /** The position of each bus, by number. */
  busPositions: ReadonlyMap<number, number>;
  buses: BusEquations[];
  busAt(id: number): BusEquations;
  /** `generation − flows out − shunt = demand`, so a row's dual is the price. */
  balances: (BalanceRows | undefined)[];
  generators: GeneratorVariables[];
  lines: LineEquations[];
  dcLines: DcLineVariables[];
}

/** The problem of a single snapshot. */
export interface OpfModel extends NetworkModel {
  problem: Problem;
}

/** How to treat the buses that belong to other areas. */
export interface DummyBuses {
  ids: ReadonlySet<number>;
  /**
   * `virtual-generator`: a free source meets any flow, which leaves the bus no balance row.
   * `borrowed`: its variables are the owner's, and its balance rows add to the owner's.
   */
  role: 'virtual-generator' | 'borrowed';
}

/** The OPF of a network that is all in service. A whole case is an area with no dummy buses. */
export function buildOpf(
  network: Network,
  choice: ModelName | Formulation,
  dummies?: DummyBuses,
): OpfModel {
  const builder = new ProblemBuilder();
  const formulation = typeof choice === 'string' ? FORMULATIONS[choice] : choice;
  const snapshot = addNetwork(builder, network, 0, { formulation, dummies });
  return { ...snapshot, problem: builder.build() };
}

/** Adds one snapshot with its costs. A problem calls it once or many times, and links the results. */
export function addNetwork(
  model: ProblemBuilder,
  network: Network,
  period: number,
  { formulation, dummies }: { formulation: Formulation; dummies?: DummyBuses },
): NetworkModel {
  const { baseMva } = network;
  const busPositions = positionsById(network.buses);
  const at = (id: number): number => busPositions.get(id) as number;

  const grid: NetworkGraph = {
    nodes: network.buses.map((bus) => ({
      bus,
      group: model.newGroup(),
      borrowed: dummies?.role === 'borrowed' && dummies.ids.has(bus.id),
    })),
    lines: network.branches.map((branch) => ({
      branch,
      from: at(branch.from),
      to: at(branch.to),
      rating: branch.rateA / baseMva,
      angmin: branch.angmin * RADIANS_PER_DEGREE,
      angmax: branch.angmax * RADIANS_PER_DEGREE,
    })),
  };
  const { buses, lines } = formulation.build(model, grid);
  const injections = new Injections(model, baseMva, formulation.reactivePower);
  const generators = network.generators.map((gen) => injections.generator(gen));
  const dcLines = network.dcLines.map((line) => injections.dcLine(line));

  const active = network.buses.map((): Term[] => []);
  const reactive = network.buses.map((): Term[] => []);
  const demand = network.buses.map((bus) => bus.pd);
  const inject = (terms: Term[], sign: number, power: number | undefined): void => {
    if (power !== undefined) terms.push(times(sign, power));
  };
  grid.lines.forEach(({ from, to }, k) => {
    const { pf, pt, qf, qt } = lines[k].flows;
    inject(active[from], -1, pf);
    inject(active[to], pt === undefined ? 1 : -1, pt ?? pf);
    inject(reactive[from], -1, qf);
    inject(reactive[to], -1, qt);
  });
  network.generators.forEach(({ bus }, k) => {
    inject(active[at(bus)], 1, generators[k].pg);
    inject(reactive[at(bus)], 1, generators[k].qg);
  });
  network.dcLines.forEach(({ from, to, loss0, loss1 }, k) => {
    const { pf, qf, qt } = dcLines[k];
    inject(active[at(from)], -1, pf);
    inject(active[at(to)], 1 - loss1, pf);
    demand[at(to)] += loss0;
    inject(reactive[at(from)], 1, qf);
    inject(reactive[at(to)], 1, qt);
  });

  const balances = grid.nodes.map(({ bus, group }, k): BalanceRows | undefined => {
    if (dummies?.role === 'virtual-generator' && dummies.ids.has(bus.id)) return undefined;
    const balance = (family: string, terms: Term[], shunt: number, load: number): Row => {
      const shuntTerms = shunt === 0 ? [] : buses[k].squaredVoltage?.(-shunt / baseMva);
      if (shuntTerms !== undefined) terms.push(...shuntTerms);
      return model.equal(
        family,
        bus.id,
        terms,
        (shuntTerms ? load : load + shunt) / baseMva,
        group,
      );
    };
    const p = balance('balance_p', active[k], bus.gs, demand[k]);
    if (!formulation.reactivePower) return { p };
    return { p, q: balance('balance_q', reactive[k], -bus.bs, bus.qd) };
  });

  const parts = { busPositions, buses, balances, generators, lines, dcLines };
  return { network, formulation, period, ...parts, busAt: (id) => buses[at(id)] };
}
