import { InputError } from '../../shared/support/errors.js';
import { readCsv } from '../../shared/grid/formats/csv/read.js';
import type { TimeStep } from './time-step.js';

export interface LabelledStep {
  label: string;
  line: number;
  step: TimeStep;
}

type Quantity = 'pd' | 'qd' | 'pg' | 'vg';
type StepDraft = Omit<TimeStep, Quantity> & Partial<Record<Quantity, Map<number, number>>>;
type Setter = (step: StepDraft, value: number) => void;

const COLUMNS = 'load_factor, generation_factor, pd_BUS, qd_BUS, pg_GENERATOR or vg_GENERATOR';

/** `name` is in lower case, without punctuation. */
function setterFor(name: string): Setter | undefined {
  if (name === 'loadfactor') return (step, value) => (step.loadFactor = value);
  if (name === 'generationfactor') return (step, value) => (step.generationFactor = value);
  const match = /^(pd|qd|pg|vg)(\d+)$/.exec(name);
  if (match === null) return undefined;
  return (step, value) => (step[match[1] as Quantity] ??= new Map()).set(Number(match[2]), value);
}

/** A row for each step, its label first. An empty cell keeps the value of the case. */
export async function readTimeSteps(path: string): Promise<LabelledStep[]> {
  const { file, header, rows, numberIn } = await readCsv(path, (names) => names.some(setterFor));
  if (header === undefined || setterFor(header.cells[0])) {
    throw new InputError(`expected a header of "step", then any of ${COLUMNS}`, { file });
  }
  const names = header.cells.slice(1);
  const setters = names.map((name, k) => {
    const setter = setterFor(name);
    if (setter) return setter;
    throw new InputError(`column ${k + 2} is none of ${COLUMNS}`, { file, line: header.line });
  });
  if (new Set(names).size < names.length) {
    throw new InputError('a column appears twice', { file, line: header.line });
  }
  return rows.map(({ cells: [label, ...cells], line }) => {
    if (cells.length > names.length)
      throw new InputError('more cells than columns', { file, line });
    const step: StepDraft = {};
    cells.forEach((cell, k) => {
      if (cell === '') return;
      const value = numberIn(cell);
      if (!Number.isFinite(value))
        throw new InputError(`"${cell}" is not a number`, { file, line });
      setters[k](step, value);
    });
    return { label, line, step };
  });
}
