// Each row's weight in the infeasibility, and the least compliance of each inequality.
import { DEFINED, INEQUALITY } from '../flags';
import { Reals } from './arrays';
import { Point, Shape } from './records';

/**
 * An active inequality enters the condensed matrix with a stiffness that grows without limit, and
 * would round away the entries beside it. It is capped so that no entry exceeds this.
 */
const LARGEST_STIFFNESS = 1e14;
/** A row with a floor or a residual below these is never stiffened. */
const MIN_FLOOR = 1e-11;
const MIN_RESIDUAL = 1e-9;

/** Weighs rows down until no derivative exceeds `largestGradient`. `leverage` is work space. */
export function scaleRows(
  shape: Shape,
  jacobian: Reals,
  largestGradient: f64,
  leverage: Reals,
): void {
  const start = shape.jacobianStart;
  const columns = shape.jacobianColumns;
  const variables = leverage.length;
  // How much faster than the variables that it depends on a variable moves.
  for (let j = 0; j < variables; j++) leverage[j] = 1;
  for (let i = 0, rows = shape.defines.length; i < rows; i++) {
    let steepest = 1.0;
    let reach = 1.0;
    for (let e = start[i]; e < start[i + 1]; e++) {
      const slope = max(1.0, abs(jacobian[e]));
      steepest = max(steepest, slope);
      reach = max(reach, slope * leverage[columns[e]]);
    }
    const flag = shape.flags[variables + i];
    if (flag & DEFINED) leverage[shape.defines[i]] = steepest;
    shape.rowWeights[i] = flag & (DEFINED | INEQUALITY) ? min(1.0, largestGradient / steepest) : 1;
    shape.floors[i] = flag & INEQUALITY ? (reach * reach) / LARGEST_STIFFNESS : 0;
  }
}

/**
 * A capped row keeps a residual of its floor times its multiplier's step, as in the method of
 * multipliers. Where that is what kept a long step from halving the residual, the cap is raised.
 */
export function stiffenLaggingRows(shape: Shape, before: Point, after: Point): void {
  const floors = shape.floors;
  for (let i = 0, rows = floors.length; i < rows; i++) {
    if (floors[i] < MIN_FLOOR) continue;
    const was = abs(before.residual[i]);
    const now = abs(after.residual[i]);
    const kept = floors[i] * abs(after.y[i] - before.y[i]);
    if (was > MIN_RESIDUAL && now > was / 2 && kept > now / 4) floors[i] /= 10;
  }
}
