/** MATPOWER's layout of a cost, which PowerModels shares. */
import type { Cost } from '../network/network.js';

const PIECEWISE = 1;
const POLYNOMIAL = 2;

/** A row of `model, startup, shutdown, n, parameters`. One without terms is no cost. */
export function costOf(row: ArrayLike<number>, fail: (problem: string) => never): Cost | undefined {
  if (row.length < 4) fail('needs at least 4 columns');
  const model = row[0];
  const count = row[3];
  if (model !== PIECEWISE && model !== POLYNOMIAL) {
    fail(`has cost model ${model}; use 1 for piecewise linear or 2 for polynomial`);
  }
  if (!Number.isInteger(count) || count < 0) fail(`cannot have ${count} cost terms`);
  const needed = model === PIECEWISE ? 2 * count : count;
  if (4 + needed > row.length) fail(`needs ${needed} cost values, but has ${row.length - 4}`);

  let cost: Cost;
  if (model === PIECEWISE) {
    const point = (k: number): { power: number; cost: number } => ({
      power: row[4 + 2 * k] + 0,
      cost: row[5 + 2 * k] + 0,
    });
    cost = { kind: 'piecewise', points: Array.from({ length: count }, (_, k) => point(k)) };
  } else {
    const coefficients: number[] = [];
    for (let k = count - 1; k >= 0; k--) coefficients.push(row[4 + k] + 0);
    cost = { kind: 'polynomial', coefficients };
  }
  if (row[1]) cost.startup = row[1];
  if (row[2]) cost.shutdown = row[2];
  return count === 0 && !row[1] && !row[2] ? undefined : cost;
}

/** `model, startup, shutdown, n, parameters`. No cost is a polynomial without terms. */
export function costRow(cost: Cost | undefined): number[] {
  if (cost === undefined) return [POLYNOMIAL, 0, 0, 0];
  const { startup = 0, shutdown = 0 } = cost;
  if (cost.kind === 'polynomial') {
    const { coefficients } = cost;
    return [POLYNOMIAL, startup, shutdown, coefficients.length].concat(coefficients.toReversed());
  }
  const values = cost.points.flatMap((point) => [point.power, point.cost]);
  return [PIECEWISE, startup, shutdown, cost.points.length].concat(values);
}

/** The same cost as a function of `power · factor`. `round` is applied to each changed number. */
export function rescaleCost(cost: Cost, factor: number, round: (value: number) => number): Cost {
  if (cost.kind === 'polynomial') {
    return { ...cost, coefficients: cost.coefficients.map((c, k) => round(c / factor ** k)) };
  }
  return { ...cost, points: cost.points.map((p) => ({ ...p, power: round(p.power * factor) })) };
}
