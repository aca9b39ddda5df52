import type { Library } from '../matlab/interpreter.js';

const words = (text: string): string[] => text.split(' ');

/** MATPOWER's tables. The names are those of its `idx_*` functions, in lower case. */
export interface Layout {
  columns: string[];
  /** How many columns a file must have. */
  required: number;
  /** How many have a field in `Network`. The others go to `extra`. */
  modelled: number;
  /** How many are input. The others are results. */
  inputs: number;
}

export const LAYOUTS = {
  bus: {
    columns: words(
      'bus_i bus_type pd qd gs bs bus_area vm va base_kv zone vmax vmin lam_p lam_q mu_vmax mu_vmin',
    ),
    required: 13,
    modelled: 13,
    inputs: 13,
  },
  gen: {
    columns: words(
      'gen_bus pg qg qmax qmin vg mbase gen_status pmax pmin pc1 pc2 qc1min qc1max qc2min qc2max ' +
        'ramp_agc ramp_10 ramp_30 ramp_q apf mu_pmax mu_pmin mu_qmax mu_qmin',
    ),
    required: 10,
    modelled: 16,
    inputs: 21,
  },
  branch: {
    columns: words(
      'f_bus t_bus br_r br_x br_b rate_a rate_b rate_c tap shift br_status angmin angmax ' +
        'pf qf pt qt mu_sf mu_st mu_angmin mu_angmax',
    ),
    required: 11,
    modelled: 13,
    inputs: 13,
  },
  dcline: {
    columns: words(
      'f_bus t_bus br_status pf pt qf qt vf vt pmin pmax qminf qmaxf qmint qmaxt loss0 loss1 ' +
        'mu_pmin mu_pmax mu_qminf mu_qmaxf mu_qmint mu_qmaxt',
    ),
    required: 17,
    modelled: 17,
    inputs: 17,
  },
} satisfies Record<string, Layout>;

export type MatrixName = keyof typeof LAYOUTS;

/** The table of `Network` that each matrix becomes. */
export const MATRIX_TABLES = [
  ['bus', 'buses'],
  ['gen', 'generators'],
  ['branch', 'branches'],
  ['dcline', 'dcLines'],
] as const;

function numbered(names: string[]): [string, number][] {
  return names.map((name, k) => [name.toUpperCase(), k + 1]);
}

/** The columns with their numbers, in an order that moves `moved` to just before `before`. */
function outputOrder(columns: string[], moved: string, before: string): [string, number][] {
  const rank = ([name, number]: [string, number]): number =>
    words(moved).includes(name.toLowerCase()) ? columns.indexOf(before) + 0.5 : number;
  return numbered(columns).sort((a, b) => rank(a) - rank(b));
}

const INDEX_FUNCTIONS = new Map([
  ['idx_bus', new Map([...numbered(words('pq pv ref none')), ...numbered(LAYOUTS.bus.columns)])],
  ['idx_gen', new Map(outputOrder(LAYOUTS.gen.columns, 'mu_pmax mu_pmin mu_qmax mu_qmin', 'pc1'))],
  ['idx_brch', new Map(outputOrder(LAYOUTS.branch.columns, 'angmin angmax', 'mu_angmin'))],
  [
    'idx_cost',
    new Map([
      ...numbered(words('pw_linear polynomial')),
      ...numbered(words('model startup shutdown ncost cost')),
    ]),
  ],
]);

/** The parts of MATPOWER that case files call. */
export const MATPOWER_LIBRARY: Library = {
  functions: INDEX_FUNCTIONS,
  scripts: new Map([
    ['define_constants', new Map([...INDEX_FUNCTIONS.values()].flatMap((list) => [...list]))],
  ]),
};
