/** The variables of OPFLearn's CSV, and how each follows from a sample. */
import { InputError } from '../../shared/support/errors.js';
import type { Network } from '../../shared/grid/network/network.js';
import { inServiceFlags, type Outage } from '../scenarios/scenario.js';
import { DATASET_MODELS, type DatasetModel } from './layout.js';
import type { Settings } from './options.js';
import type { Sample } from './reader.js';

export type Element = 'load' | 'gen' | 'bus' | 'line' | 'net';

export interface Row extends Sample {
  network: Network;
  /** The position of each generator's bus. */
  generatorBuses: number[];
  activeSet: number;
}

export interface CsvVariable {
  element: Element;
  models: readonly DatasetModel[];
  /** Known without a solution. */
  isInput?: boolean;
  /** Written in full, whatever the dataset's precision. */
  isWhole?: boolean;
  values(row: Row): ArrayLike<number>;
}

const ALL = DATASET_MODELS;
const REACTIVE = ['ac', 'soc'] as const;

const variable = (
  element: Element,
  models: CsvVariable['models'],
  values: CsvVariable['values'],
): CsvVariable => ({ element, models, values });

const input = (element: Element, values: CsvVariable['values']): CsvVariable => ({
  ...variable(element, ALL, values),
  isInput: true,
});

const demand = (part: 'pd' | 'qd'): CsvVariable =>
  input('load', ({ scenario, network }) =>
    scenario.loads.map((load) => load[part] / network.baseMva),
  );

function statuses(
  element: Element,
  kind: Outage['kind'],
  table: 'branches' | 'generators',
): CsvVariable {
  return input(element, ({ scenario, network }) =>
    inServiceFlags(network[table], kind, scenario.outages),
  );
}

const magnitudes = ({ primal }: Row): Float64Array => primal.vm ?? primal.w.map(Math.sqrt);
const lowerSide = (duals: Float64Array): Float64Array => duals.map((dual) => Math.max(dual, 0));
const upperSide = (duals: Float64Array): Float64Array => duals.map((dual) => Math.min(dual, 0));
const negated = (values: Float64Array): Float64Array => values.map((value) => -value);

/** A limit on `w = vm²` is worth `2·vm` times as much per unit of `vm`. */
const voltageDuals = ({ primal, dual }: Row): Float64Array =>
  dual.vm ?? dual.w.map((y, k) => 2 * y * Math.sqrt(primal.w[k]));

/** The dual of the squared limit. A cone's first coordinate is `−2·smax` times that. */
function thermalDuals({ dual, network }: Row, name: 'sm_fr' | 'sm_to'): ArrayLike<number> {
  if (dual.jabr === undefined) return dual[name];
  return network.branches.map(({ rateA }, e) => (-dual[name][e] * network.baseMva) / (2 * rateA));
}

/** OPFLearn's default columns, in its order. */
const USUAL: Record<string, CsvVariable> = {
  pd: demand('pd'),
  qd: demand('qd'),
  p_gen: variable('gen', ALL, ({ primal }) => primal.pg),
  q_gen: variable('gen', REACTIVE, ({ primal }) => primal.qg),
  vm_gen: variable('gen', REACTIVE, (row) => {
    const vm = magnitudes(row);
    return row.generatorBuses.map((bus) => vm[bus]);
  }),
  vm_bus: variable('bus', REACTIVE, magnitudes),
  va_bus: variable('bus', ['ac', 'dc'], ({ primal }) => primal.va),
  p_to: variable('line', ALL, ({ primal }) => primal.pt ?? negated(primal.pf)),
  q_to: variable('line', REACTIVE, ({ primal }) => primal.qt),
  p_fr: variable('line', ALL, ({ primal }) => primal.pf),
  q_fr: variable('line', REACTIVE, ({ primal }) => primal.qf),
  v_min: variable('bus', REACTIVE, (row) => lowerSide(voltageDuals(row))),
  v_max: variable('bus', REACTIVE, (row) => upperSide(voltageDuals(row))),
  pg_min: variable('gen', ALL, ({ dual }) => lowerSide(dual.pg)),
  pg_max: variable('gen', ALL, ({ dual }) => upperSide(dual.pg)),
  qg_min: variable('gen', REACTIVE, ({ dual }) => lowerSide(dual.qg)),
  qg_max: variable('gen', REACTIVE, ({ dual }) => upperSide(dual.qg)),
  pto_max: variable('line', ALL, ({ dual }) => upperSide(dual.pt ?? negated(dual.pf))),
  qto_max: variable('line', REACTIVE, ({ dual }) => upperSide(dual.qt)),
  pfr_max: variable('line', ALL, ({ dual }) => upperSide(dual.pf)),
  qfr_max: variable('line', REACTIVE, ({ dual }) => upperSide(dual.qf)),
};

export const CSV_VARIABLES: Record<string, CsvVariable> = {
  ...USUAL,
  total_cost: variable('net', ALL, ({ objective }) => [objective]),
  seed: { ...input('net', ({ scenario }) => [scenario.seed]), isWhole: true },
  active_set: { ...variable('net', ALL, ({ activeSet }) => [activeSet]), isWhole: true },
  branch_status: statuses('line', 'branch', 'branches'),
  gen_status: statuses('gen', 'generator', 'generators'),
  kcl_p: variable('bus', ALL, ({ dual }) => dual.kcl_p),
  kcl_q: variable('bus', REACTIVE, ({ dual }) => dual.kcl_q),
  sm_fr: variable('line', REACTIVE, (row) => thermalDuals(row, 'sm_fr')),
  sm_to: variable('line', REACTIVE, (row) => thermalDuals(row, 'sm_to')),
};

export interface CsvChoice {
  /** Each model's file has those of these that the model has. */
  variables: string[];
  /** What tells the samples apart: the columns of those without a solution. */
  inputs: string[];
}

export function chooseVariables(
  choice: true | readonly string[],
  { models, sampling }: Settings,
): CsvChoice {
  const inputs = [
    'pd',
    'qd',
    ...(sampling.outages === 'none' ? [] : ['branch_status', 'gen_status']),
  ];
  if (choice === true)
    return { inputs, variables: [...new Set([...inputs, ...Object.keys(USUAL)])] };

  const inModel = (model: DatasetModel): string[] =>
    Object.keys(CSV_VARIABLES).filter((name) => CSV_VARIABLES[name].models.includes(model));
  const known = [...new Set(models.flatMap(inModel))];
  const unknown = choice.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new InputError(
      `${models.join(' or ')} has no CSV variable "${unknown}"; choose from ${known.join(', ')}`,
    );
  }
  const empty = models.find((model) => !inModel(model).some((name) => choice.includes(name)));
  if (empty !== undefined)
    throw new InputError(`none of the CSV variables is one that ${empty} has`);
  return { inputs, variables: [...new Set(choice)] };
}
