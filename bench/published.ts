/** The rounds that PowerModelsADA's documentation publishes, by case, model and algorithm. */
import type { ModelName } from '../shared/grid/network/solution.js';
import { readReference } from './data.js';
import type { Cell } from './table.js';

type Published = Record<string, Record<string, Partial<Record<string, { iterations?: number }>>>>;

const THEIR_MODELS: Record<string, string> = { ac: 'ac_polar', acr: 'ac_rectangular' };
const read = (): Published => readReference<Published>('ada-comparison.json');

export const publishedCases = (): string[] => Object.keys(read()).filter((key) => key !== '_about');

export function publishedRounds(file: string, model: ModelName, algorithm: string): Cell {
  return read()[file][THEIR_MODELS[model] ?? model][algorithm]?.iterations ?? 'failed';
}
