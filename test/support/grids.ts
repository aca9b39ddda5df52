import { fileURLToPath } from 'node:url';
import { readCase } from '../../dist/shared/grid/formats/case-file.js';
import { parseMatpower } from '../../dist/shared/grid/formats/matpower/index.js';

/** The largest difference between two lists of one length; NaN if a value is missing. */
export function largestGap(ours, theirs) {
  if (ours.length !== theirs.length) return NaN;
  return [...ours].reduce((gap, value, k) => Math.max(gap, Math.abs(value - theirs[k])), 0);
}

export const examplePath = (name) =>
  fileURLToPath(new URL(`../../examples/${name}`, import.meta.url));

export const readExample = (name) => readCase(examplePath(name));

/** A copy of a network or solution with other fields in one row of one table. */
export const edited = (tables, table, id, fields) => ({
  ...tables,
  [table]: tables[table].map((row) => (row.id === id ? { ...row, ...fields } : row)),
});

export const rowOf = (rows, id) => rows.find((row) => row.id === id);

/**
 * A source at 1 p.u. feeds `mw` at unity power factor through x = 0.1 on 100 MVA. With p = mw/100,
 * the load's voltage has vm² = 1/2 ± √(1/4 − (x·p)²), so the line carries at most 500 MW.
 */
export const twoBusText = (mw) => `function mpc = two_buses
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 230 1 1.1 0.9; 2 1 ${mw} 0 0 0 2 1 0 230 1 1.1 0.9];
mpc.gen = [1 ${mw} 0 900 -900 1 100 1 900 0];
mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1 -360 360];
mpc.gencost = [2 0 0 2 10 0];
`;

export const twoBuses = (mw) => parseMatpower(twoBusText(mw));

export const twoBusVoltage = (mw, branch = 1) =>
  Math.sqrt(0.5 + branch * Math.sqrt(Math.max(0, 0.25 - (mw / 1000) ** 2)));

/** The three-area example with a phase-shifting transformer, uneven shunts and a parallel line. */
export async function roughGrid() {
  let network = await readExample('three-areas.m');
  const transformer = { tap: 1.03, shift: -2, transformer: true, gFrom: 0.004, bTo: 0.02 };
  network = edited(network, 'branches', 14, transformer);
  network = edited(network, 'buses', 7, { gs: 3 });
  const parallel = { ...network.branches[0], id: 17, from: 2, to: 1, x: 0.09 };
  return { ...network, branches: [...network.branches, parallel] };
}
