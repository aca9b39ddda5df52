import type { Area } from '../../grid/areas/area.js';
import type { ModelName } from '../../grid/network/solution.js';
import type { SolverName } from '../../numerics/solver/local-solver.js';
import type { AreaModel } from '../area-problem.js';
import { buildDisjointArea } from './disjoint-area.js';

/** The optimal power flow of one snapshot of a balanced network. */
export function gridModel(area: Area, choice: { model: ModelName; solver: SolverName }): AreaModel {
  return {
    async overlapping({ floating }) {
      const { OverlappingArea } = await import('./overlapping-area.js');
      return OverlappingArea.create(area, { ...choice, floating });
    },
    disjoint: () => buildDisjointArea(area, choice.model),
  };
}
