import { InputError } from '../../shared/support/errors.js';
import type { Network } from '../../shared/grid/network/network.js';
import { requireChoice } from '../../shared/support/option-checks.js';
import { sumOf } from '../../shared/support/collections.js';
import { DcModel, type DcModelName, LINEARIZATIONS } from './dc.js';
import { Grid } from './grid.js';
import { DC_MODELS } from './options.js';
import { type Participation, Schedule } from './schedule.js';

export interface PtdfOptions {
  dcModel?: DcModelName;
  participation?: Participation;
}

/**
 * Power transfer distribution factors: the MW that enter a branch at its from end for each MW that
 * a bus injects and the slack takes back.
 */
export interface Ptdf {
  /** The ids in service, in input order: the columns and the rows. */
  buses: number[];
  branches: number[];
  /** One sparse solve; nothing is stored. */
  row(branchId: number): Float64Array;
  matrix(): Float64Array[];
}

export function ptdf(network: Network, options: PtdfOptions = {}): Ptdf {
  requireChoice('dcModel', options.dcModel, DC_MODELS);
  const grid = new Grid(network);
  const schedule = new Schedule(grid, grid.network, options.participation);
  const model = DcModel.of(schedule, LINEARIZATIONS[options.dcModel ?? 'dcmp']);
  if (model === undefined) {
    throw new InputError(
      'the case has no PTDF: its reactances make the susceptance matrix singular',
    );
  }
  const { share } = schedule.totals();
  const branches = grid.network.branches.map(({ id }) => id);
  const positions = new Map(branches.map((id, k) => [id, k]));

  // The matrix is symmetric, so a row is the angles that the branch's own two ends would cause.
  const row = (branchId: number): Float64Array => {
    const k = positions.get(branchId);
    if (k === undefined) throw new InputError(`the case has no branch ${branchId} in service`);
    const factors = new Float64Array(grid.size);
    factors[grid.from[k]] += model.branches[k].b;
    factors[grid.to[k]] -= model.branches[k].b;
    model.solve(factors);
    const members = grid.islands[grid.islandOf[grid.from[k]]];
    const ofSlack = sumOf(members, (bus) => share[bus] * factors[bus]);
    for (const bus of members) factors[bus] -= ofSlack;
    return factors;
  };
  return {
    buses: grid.network.buses.map(({ id }) => id),
    branches,
    row,
    matrix: () => branches.map(row),
  };
}
