import type { Network } from '../network/network.js';
import { type ModelName, MODELS, type Solution } from '../network/solution.js';
import { requireChoice } from '../../support/option-checks.js';
import { type ComponentKind, FAMILIES, type FamilyName } from './families.js';
import { type OperatingPoint, operatingPoint } from './operating-point.js';

/** One non-negative figure per component, with its statistics. */
export interface Residuals {
  component: ComponentKind;
  ids: number[];
  /** `values[k]` belongs to `ids[k]`. A value that is not a number counts as Infinity. */
  values: number[];
  mean: number;
  sum: number;
  max: number;
  /** The id with the largest value, unless all are 0. */
  worst?: number;
}

export interface FamilyResiduals extends Residuals {
  family: FamilyName;
}

/** Residuals are per unit on the network's base, and angles in radians. */
export interface CheckReport {
  model: ModelName;
  maxViolation: number;
  /** The families that the model has and the network has components for. */
  families: FamilyResiduals[];
}

/** Per unit: 0.01 MW on a base of 100 MVA. */
export const DEFAULT_TOLERANCE = 1e-4;

export interface Violation {
  family: FamilyName;
  component: ComponentKind;
  id: number;
  amount: number;
}

export function summarize(
  component: ComponentKind,
  ids: number[],
  figures: ArrayLike<number>,
): Residuals {
  const values = ids.map((_, k) => (Number.isNaN(figures[k]) ? Infinity : figures[k]));
  let sum = 0;
  let max = 0;
  let worst: number | undefined;
  values.forEach((value, k) => {
    sum += value;
    if (value > max) [max, worst] = [value, ids[k]];
  });
  return { component, ids, values, mean: sum / Math.max(1, ids.length), sum, max, worst };
}

/**
 * The residual of every constraint of `model` at `solution`. Balances and thermal limits use the
 * flows that the voltages imply; the flows that the solution reports are held to those by `ohm`.
 */
export function checkSolution(
  network: Network,
  solution: Solution,
  model: ModelName = 'ac',
): CheckReport {
  requireChoice('model', model, MODELS);
  return checkPoint(operatingPoint(network, solution, model), solution.branches.length > 0);
}

/** Without `reportedFlows`, the `ohm` family is left out. */
export function checkPoint(point: OperatingPoint, reportedFlows: boolean): CheckReport {
  const { model } = point;
  const ids: Record<ComponentKind, number[]> = {
    bus: point.network.buses.map(({ id }) => id),
    generator: point.network.generators.map(({ id }) => id),
    branch: point.network.branches.map(({ id }) => id),
    dc_line: point.network.dcLines.map(({ id }) => id),
  };
  const families = (Object.keys(FAMILIES) as FamilyName[]).flatMap((family) => {
    const { component, appliesTo, residuals } = FAMILIES[family];
    if (!appliesTo(model) || ids[component].length === 0) return [];
    if (family === 'ohm' && !reportedFlows) return [];
    return [{ family, ...summarize(component, ids[component], residuals(point)) }];
  });
  return { model, maxViolation: Math.max(0, ...families.map(({ max }) => max)), families };
}

/** Every residual above `tolerance`, the largest first. */
export function violations(report: CheckReport, tolerance = DEFAULT_TOLERANCE): Violation[] {
  return report.families
    .flatMap(({ family, component, ids, values }) =>
      values.flatMap((amount, k) =>
        amount > tolerance ? [{ family, component, id: ids[k], amount }] : [],
      ),
    )
    .sort((a, b) => b.amount - a.amount || 0);
}
