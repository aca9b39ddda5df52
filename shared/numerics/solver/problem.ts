/** The position of a variable, or of a constraint row, in its problem. */
export type Variable = number;
export type Row = number;

/** What a variable or row stands for, such as `pg` of generator 3. The solver only carries it. */
export interface Labels {
  family: string[];
  id: number[];
}

/** Terms stored row after row: those of row `i` are `start[i] ≤ k < start[i + 1]`. */
interface RowTerms {
  start: Int32Array;
}

/** `coefficient · x[variable]` */
export interface LinearTerms extends RowTerms {
  variable: Int32Array;
  coefficient: Float64Array;
}

/** `coefficient · x[first] · x[second]` */
export interface ProductTerms extends RowTerms {
  first: Int32Array;
  second: Int32Array;
  coefficient: Float64Array;
}

/** `u·v·(cosine · cos(a − b) + sine · sin(a − b))`, where `(u, v, a, b)` is the phasor. */
export interface WaveTerms extends RowTerms {
  phasor: Int32Array;
  cosine: Float64Array;
  sine: Float64Array;
}

/** `constant + Σ linear[j]·x[j] + Σ quadratic[j]·x[j]²`, plus any higher powers. */
export interface Objective {
  constant: number;
  linear: Float64Array;
  quadratic: Float64Array;
  powers: { variable: Variable; exponent: number; coefficient: number }[];
}

/**
 * Minimize the objective subject to `lower ≤ x ≤ upper` and `rowLower ≤ rows(x) ≤ rowUpper`,
 * where each row is the sum of its terms. An absent bound is ±Infinity.
 *
 * Between solves a caller may change the objective's `linear` and `quadratic` values, and move
 * the common bound of an equality row. All else is fixed.
 */
export interface Problem {
  lower: Float64Array;
  upper: Float64Array;
  start: Float64Array;
  rowLower: Float64Array;
  rowUpper: Float64Array;
  objective: Objective;
  linear: LinearTerms;
  products: ProductTerms;
  waves: WaveTerms;
  /** Four distinct variables per phasor: magnitudes `u`, `v`, then angles `a`, `b`. */
  phasors: Int32Array;
  /**
   * Per row, the variable that it defines, or -1. Such a row reads `g(x) − x[j] = constant`, with
   * no defined variable in `g` and no bounds on `x[j]`, so the pair can be eliminated exactly.
   */
  defines: Int32Array;
  /** Variables and equality rows of one group are pivoted together; -1 for none. */
  group: Int32Array;
  rowGroup: Int32Array;
  /** The first iterate is `start`, moved to minimize `Σ weight · (terms(x) − target)²`. */
  guesses: LinearTerms & { target: Float64Array; weight: Float64Array };
  labels: Labels;
  rowLabels: Labels;
}
