/** One side's result of a solve. At the optimum the values are equal and the marginals cancel. */
export interface Copies {
  /** Per unit or radians. */
  readonly values: Float64Array;
  /**
   * `dual + penalty · (value − target)`: what one more unit would save that side, in $/h. It is the
   * slope of that side's cost at `values`, so it stays true whatever penalty it was found with.
   */
  readonly marginals: Float64Array;
}

/** What two neighbours know after comparing their copies. */
export interface Point {
  /** The mean of the two copies: the next target. */
  targets: Float64Array;
  /** Half the difference of the two marginal costs: the next dual. */
  duals: Float64Array;
  /** Half the difference of the copies, and the mean of the marginal costs. 0 at an optimum. */
  primalResiduals: Float64Array;
  dualResiduals: Float64Array;
}

/**
 * One ADMM update. It keeps no running sum of differences, so a lost or spoiled message leaves no
 * lasting gap between the two sides' duals. It also reconciles two starts that differ.
 */
export function compareCopies(own: Copies, theirs: Copies): Point {
  return {
    targets: own.values.map((x, k) => (x + theirs.values[k]) / 2),
    duals: own.marginals.map((y, k) => (y - theirs.marginals[k]) / 2),
    primalResiduals: own.values.map((x, k) => (x - theirs.values[k]) / 2),
    dualResiduals: own.marginals.map((y, k) => (y + theirs.marginals[k]) / 2),
  };
}
