import { InputError } from '../../../support/errors.js';
import type { Component } from '../../network/components.js';
import type { Warnings } from '../../network/warnings.js';
import type { Extension, Network } from '../../network/network.js';
import { LIMITS, overLimit, TOO_DEEP } from '../../../support/limits.js';
import { is, isArray, isScalar, type Cell, type Matrix, type Value } from '../matlab/values.js';
import { reportUnmodelled, unmodelledKind } from '../unmodelled.js';
import { MATRIX_TABLES } from './columns.js';

type Table = Exclude<Extension, number | string>;

export const CORE_FIELDS = 'version baseMVA bus gen branch dcline gencost dclinecost'.split(' ');
/** The working data that MATPOWER's solvers leave in a saved result. */
const SOLVER_FIELDS = 'order om x mu var lin nle nli nln qdc cost raw'.split(' ');

/**
 * Takes in the other fields of a case that is being read. Names and PowerModels' `%column_names%`
 * tables go to their components; the rest is kept in `extensions`, nested fields as `a.b`.
 */
export function readExtensions(
  network: Network,
  fields: ReadonlyMap<string, Value>,
  warnings: Warnings,
  file?: string,
): void {
  const kept: [string, Extension][] = [];
  let rows = 0;
  let cells = 0;
  const visit = (field: string, value: Value, depth: number): void => {
    if (depth > LIMITS.nesting) throw new InputError(`the case is ${TOO_DEEP}`, { file });
    rows += 1 + (isArray(value) ? value.rows : 0);
    cells += isArray(value) ? value.data.length : 1;
    if (rows > LIMITS.records || cells > LIMITS.values) {
      const limit =
        cells > LIMITS.values ? overLimit('values', 'values') : overLimit('records', 'rows');
      throw new InputError(`the extra fields have ${limit}`, { file });
    }
    if (is(value, 'struct')) {
      for (const [name, inner] of value.fields) visit(`${field}.${name}`, inner, depth + 1);
      return;
    }
    const extension = extensionOf(value);
    if (extension === undefined) {
      const kind = unmodelledKind(field) ?? 'fields that are not numbers, text or tables';
      warnings.add(`not modelled, so left out: ${kind}`, field);
    } else if (!mergeIntoComponents(network, field, extension, warnings)) {
      kept.push([field, extension]);
    }
  };

  for (const [field, value] of fields) {
    const isSolverData = fields.has('order') && SOLVER_FIELDS.includes(field);
    if (field === 'name' && typeof value === 'string') network.name = value;
    else if (!CORE_FIELDS.includes(field) && !isSolverData) visit(field, value, 0);
  }
  if (kept.length > 0) network.extensions = Object.fromEntries(kept);
  reportUnmodelled(network, warnings);
}

function extensionOf(value: Value): Extension | undefined {
  if (typeof value === 'string') return value;
  if (isScalar(value) && value.columnNames === undefined) return value.data[0];
  return isArray(value) ? tableOf(value) : undefined;
}

function tableOf({ rows, columns, data, columnNames }: Matrix | Cell): Table | undefined {
  const cells: (number | string)[] = [];
  for (const item of data) {
    if (typeof item !== 'object') cells.push(item);
    else if (is(item, 'matrix') && item.data.length <= 1) cells.push(item.data[0] ?? NaN);
    else return undefined;
  }
  const table = Array.from({ length: rows }, (_, k) => cells.slice(k * columns, (k + 1) * columns));
  const named = columnNames !== undefined && (rows === 0 || columnNames.length === columns);
  return named ? { columns: columnNames, rows: table } : { rows: table };
}

/** Says whether the field was a table with a row for each bus, generator, branch or DC line. */
function mergeIntoComponents(
  network: Network,
  field: string,
  extension: Extension,
  warnings: Warnings,
): boolean {
  const owner = MATRIX_TABLES.find(([matrix]) => field.startsWith(`${matrix}_`));
  if (owner === undefined || typeof extension !== 'object') return false;
  const components: Component[] = network[owner[1]];
  const isNames = field === `${owner[0]}_name`;
  const isRowOfNames = isNames && extension.rows.length === 1 && components.length > 1;
  const rows = isRowOfNames ? extension.rows[0].map((name) => [name]) : extension.rows;
  const columns =
    extension.columns ??
    (isNames ? rows[0]?.map((_, k) => (k === 0 ? 'name' : `name_${k + 1}`)) : undefined);
  if (columns === undefined) return false;
  if (rows.length !== components.length) {
    warnings.add(`not applied, as it needs one row for each row of mpc.${owner[0]}`, field);
    return false;
  }

  components.forEach((component, k) => {
    rows[k].forEach((cell, c) => {
      if (Number.isNaN(cell)) return;
      if (columns[c] !== 'name') (component.extra ??= {})[columns[c]] = cell;
      else if (String(cell).trim() !== '') component.name = String(cell).trim();
    });
  });
  return true;
}
