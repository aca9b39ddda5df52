import { solve } from '../../dist/coordinator/solve.js';
import { readCase } from '../../dist/shared/grid/formats/case-file.js';
import { parseMatpower } from '../../dist/shared/grid/formats/matpower/index.js';
import { example, THREE_AREAS } from '../support/examples.js';

export const RULES = ['admm-classic', 'admm-adaptive', 'admm-async', 'atc', 'app'];
export const RELAXED_ADMM = example('relaxed-admm.js');
export const threeAreas = await readCase(THREE_AREAS);

/**
 * A grid on a base of 1 MVA with one bus in each area, and one generator of 0 to 10 MW at each that
 * costs `curvature · pg²`. `lines` are pairs of buses, from 1.
 */
export function tinyGrid({ loads, curvatures, lines }) {
  const reached = new Set(lines.map(([, to]) => to));
  const table = (name, rows) => `mpc.${name} = [\n${rows.join(';\n')}\n];`;
  const type = (bus) => (reached.has(bus) ? 2 : 3);
  return parseMatpower(
    [
      "function mpc = tiny\nmpc.version = '2';\nmpc.baseMVA = 1;",
      table(
        'bus',
        loads.map((pd, k) => `${k + 1} ${type(k + 1)} ${pd} 0 0 0 ${k + 1} 1 0 1 1 1.1 0.9`),
      ),
      table(
        'gen',
        loads.map((_, k) => `${k + 1} 0 0 10 -10 1 1 1 10 0`),
      ),
      table(
        'branch',
        lines.map(([from, to]) => `${from} ${to} 0 0.01 0 0 0 0 0 0 1 -60 60`),
      ),
      table(
        'gencost',
        curvatures.map((curvature) => `2 0 0 3 ${curvature} 0 0`),
      ),
    ].join('\n'),
  );
}

/** The result, with every iteration as `log` and the figures that must repeat as `trace`. */
export async function logged(network, options) {
  const log = [];
  const onIteration = (line) => void log.push(line);
  const result = await solve(network, { threads: 1, ...options, onIteration });
  const trace = log.map(({ mismatch, dualResidual, objective, details }) => {
    return { mismatch, dualResidual, objective, details };
  });
  return { ...result, log, trace };
}

export const gap = (ours, theirs) => Math.abs(ours / theirs - 1);
