import { busPairs } from '../../shared/model/formulations/bus-pairs.js';
import type { Formulation } from '../../shared/model/formulations/formulation.js';
import { relaxToCone, soc } from '../../shared/model/formulations/soc.js';

/**
 * PGLearn's cone relaxation: each branch has its own `wr` and `wi`, and there are no lifted cuts.
 * It is weaker than `soc`, whose further multipliers would have no place in PGLearn's arrays.
 */
export const branchCone: Formulation = {
  ...soc,
  build(model, grid) {
    const pairs = grid.lines.map((line) => busPairs({ ...grid, lines: [line] }).pairs[0]);
    return relaxToCone(model, grid, { pairs, pairOf: [...pairs.keys()] }, false);
  },
};
