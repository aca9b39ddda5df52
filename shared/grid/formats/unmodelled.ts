import { labelOf } from '../network/components.js';
import type { Warnings } from '../network/warnings.js';
import type { Network } from '../network/network.js';

/** Tables of MATPOWER, PowerModels and their extensions that would change the optimum. */
const TABLES = new Map(
  Object.entries({
    storage: 'storage',
    switch: 'switches',
    ne_branch: 'candidate branches',
    busdc: 'DC grids',
    convdc: 'DC grids',
    branchdc: 'DC grids',
    dcbus: 'DC grids',
    dcconv: 'DC grids',
    dcbranch: 'DC grids',
    bus3p: 'three-phase equipment',
    reserves: 'reserves',
    if: 'interface limits',
    softlims: 'soft limits',
    A: 'user-defined constraints',
    N: 'user-defined costs',
    user_constraints: 'user-defined constraints',
    userfcn: 'callback functions',
  }),
);

/** What a field of the case stands for, if tieline is known not to model it. */
export function unmodelledKind(field: string): string | undefined {
  return TABLES.get(field.split('.')[0]);
}

/** Names all that the network carries along but that a solve will leave out. */
export function reportUnmodelled(network: Network, warnings: Warnings): void {
  for (const [field, value] of Object.entries(network.extensions ?? {})) {
    const kind = unmodelledKind(field);
    const rows = typeof value === 'object' ? value.rows.length : 1;
    if (kind !== undefined && rows > 0) {
      warnings.add(`not modelled, so left out: ${kind}`, `${field} (${rows} in all)`);
    }
  }
  for (const branch of network.branches.filter(({ extra }) => extra?.c_rating_a)) {
    warnings.add('not modelled, so left out: current limits (c_rating_a)', labelOf(branch));
  }
}
