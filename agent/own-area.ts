/** An area that stays with its operator: only totals and boundary figures are told of it. */
import type { Area } from '../shared/grid/areas/area.js';
import { summarizeArea } from '../shared/grid/areas/summary.js';
import { digestTies, tieDifferences, tiesOf } from '../shared/grid/areas/ties.js';
import { checkPoint } from '../shared/grid/check/check.js';
import { operatingPoint } from '../shared/grid/check/operating-point.js';
import { InputError } from '../shared/support/errors.js';
import { byId } from '../shared/grid/network/by-id.js';
import type { ModelName, Solution } from '../shared/grid/network/solution.js';
import type { OwnArea } from './agent.js';

const DIFFERENCES_SHOWN = 8;

export function ownArea(area: Area): OwnArea {
  const ties = tiesOf(area);
  const ownEnds = new Set(ties.buses.filter((bus) => bus.area === area.id).map((bus) => bus.id));
  return {
    area,
    compare(theirs) {
      const differences = theirs ? tieDifferences(ties, theirs) : ['the coordinator sent none'];
      if (differences.length === 0) return digestTies(ties);
      const hidden = differences.splice(DIFFERENCES_SHOWN).length;
      if (hidden > 0) differences.push(`and ${hidden} more`);
      throw new InputError(`the boundary does not match: ${differences.join('; ')}`);
    },
    redact: ({ shared, solution }) => ({
      kind: 'report',
      shared,
      faults: [],
      summary: solution && summarizeArea(area, solution),
      ends: solution?.buses
        .filter((bus) => ownEnds.has(bus.id))
        .map(({ id, vm, va }) => ({ id, vm, va })),
    }),
    audit: (solution, boundary, { model }) => worstViolation(area, solution, boundary, model),
  };
}

/** Of all constraints but those of the dummy buses, which their owners check. */
function worstViolation(area: Area, own: Solution, boundary: Solution, model: ModelName): number {
  const { network, virtualGenerators } = area;
  const dummies = new Set(virtualGenerators.map((gen) => gen.bus));
  const overlay = <Row extends { id: number }>(rows: Row[], agreed: Row[]): Row[] => [
    ...byId([...rows, ...agreed]).values(),
  ];
  const joined: Solution = {
    buses: overlay(own.buses, boundary.buses),
    generators: own.generators,
    branches: overlay(own.branches, boundary.branches),
    dcLines: overlay(own.dcLines, boundary.dcLines),
  };
  const { families } = checkPoint(operatingPoint(network, joined, model), false);
  let worst = 0;
  for (const { component, ids, values } of families) {
    ids.forEach((id, k) => {
      if (component !== 'bus' || !dummies.has(id)) worst = Math.max(worst, values[k]);
    });
  }
  return Math.min(worst, Number.MAX_VALUE);
}
