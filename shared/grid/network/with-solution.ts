import { byId } from './by-id.js';
import type { Component } from './components.js';
import type { Network } from './network.js';
import type { Solution } from './solution.js';

/** MATPOWER's result columns, which a solved case carries in `extra`. */
const RESULT_COLUMN = /^(lam_[pq]|mu_\w+|[pq][ft])$/;

/**
 * The network at the solution's operating point, as MATPOWER leaves a solved case. Voltage
 * set-points follow their buses. Prices (`lam_p`, `lam_q`) and branch flows (`pf`, `qf`, `pt`, `qt`)
 * go to `extra`, in place of any earlier results. A model without voltage magnitudes or reactive
 * power gives 1 p.u. and 0 MVAr. Equipment that the solution lacks carries no power.
 */
export function withSolution(network: Network, solution: Solution): Network {
  const buses = byId(solution.buses);
  const generators = byId(solution.generators);
  const branches = byId(solution.branches);
  const dcLines = byId(solution.dcLines);
  return {
    ...network,
    buses: network.buses.map((bus) => {
      const solved = buses.get(bus.id);
      if (solved === undefined) return withResults(bus);
      const { vm = 1, va = 0, price, reactivePrice } = solved;
      return { ...withResults(bus, { lam_p: price, lam_q: reactivePrice }), vm, va };
    }),
    generators: network.generators.map((gen) => {
      const solved = generators.get(gen.id);
      const vg = (solved && buses.get(gen.bus)?.vm) ?? gen.vg;
      return { ...withResults(gen), pg: solved?.pg ?? 0, qg: solved?.qg ?? 0, vg };
    }),
    branches: network.branches.map((branch) => {
      const { pf, qf, pt, qt } = branches.get(branch.id) ?? {};
      return withResults(branch, { pf, qf, pt, qt });
    }),
    dcLines: network.dcLines.map((line) => {
      const solved = dcLines.get(line.id);
      const { pf = 0, pt = 0, qf = 0, qt = 0 } = solved ?? {};
      const vf = (solved && buses.get(line.from)?.vm) ?? line.vf;
      const vt = (solved && buses.get(line.to)?.vm) ?? line.vt;
      return { ...withResults(line), pf, pt, qf, qt, vf, vt };
    }),
  };
}

function withResults<T extends Component>(
  component: T,
  results: Record<string, number | undefined> = {},
): T {
  const { extra, ...plain } = component;
  const entries = Object.entries(extra ?? {}).filter(([key]) => !RESULT_COLUMN.test(key));
  for (const [key, value] of Object.entries(results)) if (value) entries.push([key, value]);
  return (entries.length > 0 ? { ...plain, extra: Object.fromEntries(entries) } : plain) as T;
}
