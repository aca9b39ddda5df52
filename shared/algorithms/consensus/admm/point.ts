/** What two neighbours know after comparing their copies. Each array follows `shared`. */
export interface Point {
  /** The mean of the two copies: the next target. */
  targets: Float64Array;
  /** Half the difference of the two marginal costs: the next dual. */
  duals: Float64Array;
  /** Half the difference of the copies, and the mean of the marginal costs. 0 at an optimum. */
  primalResiduals: Float64Array;
  dualResiduals: Float64Array;
}

export const POINT_FIELDS = ['targets', 'duals', 'primalResiduals', 'dualResiduals'] as const;

/**
 * An area's copies, and what one more unit of each is worth to it in $/h. The pair says where the
 * area's cost has which slope, so it stays true whatever penalty it was found with.
 */
export interface BoundaryValues {
  values: Float64Array;
  marginals: Float64Array;
}

/**
 * One ADMM update. It keeps no running sum of differences, so a lost or spoiled message leaves no
 * lasting gap between the two sides' duals.
 */
export function compareCopies(own: BoundaryValues, theirs: BoundaryValues): Point {
  return {
    targets: own.values.map((x, k) => (x + theirs.values[k]) / 2),
    duals: own.marginals.map((y, k) => (y - theirs.marginals[k]) / 2),
    primalResiduals: own.values.map((x, k) => (x - theirs.values[k]) / 2),
    dualResiduals: own.marginals.map((y, k) => (y + theirs.marginals[k]) / 2),
  };
}
