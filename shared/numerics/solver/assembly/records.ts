// The records that the kernel works on. The build derives their TypeScript types from this file.
// A record holds only arrays, which JavaScript provides, or only figures, which it reads.
import { Bytes, Ints, Reals } from './arrays';

/** A problem's objective and rows, as in ../problem.ts, with the places of their derivatives. */
@unmanaged
export class Functions {
  costLinear: Reals;
  costQuadratic: Reals;
  powerVariable: Ints;
  powerExponent: Ints;
  powerCoefficient: Reals;
  linearStart: Ints;
  linearVariable: Ints;
  linearCoefficient: Reals;
  productStart: Ints;
  productFirst: Ints;
  productSecond: Ints;
  productCoefficient: Reals;
  waveStart: Ints;
  wavePhasor: Ints;
  waveCosine: Reals;
  waveSine: Reals;
  phasors: Ints;
  /** The Jacobian of the linear terms, and the entries of the others: two a product, four a wave. */
  constantJacobian: Reals;
  productEntries: Ints;
  waveEntries: Ints;
  /** The Hessian's entries: one per product, then uv, ua, ub, va, vb and ab per phasor. */
  hessianSlots: Ints;
  /** Work space, two numbers a phasor. */
  phasorSums: Reals;
}

/** A block's unknowns are its variables, then its rows. */
@unmanaged
export class Shape {
  /** Per unknown; see ../flags.ts. */
  flags: Bytes;
  jacobianStart: Ints;
  jacobianColumns: Ints;
  hessianRows: Ints;
  hessianColumns: Ints;
  defines: Ints;
  lower: Reals;
  upper: Reals;
  /** Per row: its bounds, its weight in the infeasibility, and its least compliance. */
  rowLower: Reals;
  rowUpper: Reals;
  rowWeights: Reals;
  floors: Reals;
}

/** See `guesses` in ../problem.ts. */
@unmanaged
export class Guesses {
  start: Ints;
  variable: Ints;
  coefficient: Reals;
  target: Reals;
  weight: Reals;
}

/** See ../patterns/index.ts. */
@unmanaged
export class Barrier {
  slackRow: Ints;
  slackSign: Reals;
  boundOf: Ints;
  boundSign: Reals;
  boundLimit: Reals;
}

/** A primal-dual iterate, with the functions and derivatives there. */
@unmanaged
export class Point {
  /** The variables, then the slacks, then any elastic variables. */
  primal: Reals;
  /** Multipliers of the rows, in `objective + y · rows`, and of the bounds. */
  y: Reals;
  z: Reals;
  distance: Reals;
  residual: Reals;
  /** With one spare entry at the end, which is 1. */
  jacobian: Reals;
  /** Cosine and sine of each phasor's angle. */
  trig: Reals;
  /** Per primal entry: the weighted objective's gradient, that plus `Jᵀy`, and that less z. */
  gradient: Reals;
  lagrangian: Reals;
  stationarity: Reals;
}

/** A step from a point: per unknown, per primal entry and per bound. */
@unmanaged
export class Direction {
  unknowns: Reals;
  primal: Reals;
  z: Reals;
}

/** The Newton equations once the bound multipliers and slacks are eliminated. */
@unmanaged
export class Newton {
  /** Per primal entry: Σ z / distance plus the shift, and the barrier Lagrangian's gradient. */
  stiffness: Reals;
  pull: Reals;
  /** Per unknown: the right-hand side, what a direction leaves of it, and a refinement's result. */
  rhs: Reals;
  error: Reals;
  correction: Reals;
}

/** The system `[H Jᵀ; J −D]` and its condensed form; see ../patterns/index.ts. */
@unmanaged
export class Condensed {
  equalities: Ints;
  inequalities: Ints;
  definitions: Ints;
  kept: Ints;
  position: Ints;
  zStart: Ints;
  zEnd: Ints;
  mRows: Ints;
  mColumns: Ints;
  mSlots: Ints;
  definedEntries: Ints;
  kSlots: Ints;
  /** The values of H, D, M and K. */
  hessian: Reals;
  compliance: Reals;
  m: Reals;
  k: Reals;
  /** A vector of K's size, and two with an entry per variable. */
  reduced: Reals;
  work: Reals;
  load: Reals;
}

/** See `MEASURE` in ../interior-point/steps.ts. */
@unmanaged
export class PointFigures {
  objective: f64;
  elasticSum: f64;
  elasticMax: f64;
  logDistances: f64;
  violation: f64;
  violationMax: f64;
  stationarityMax: f64;
  productSum: f64;
  productMax: f64;
  productMin: f64;
  rowMultiplierSum: f64;
  boundMultiplierSum: f64;
}

/** See `direction` in ../interior-point/steps.ts. */
@unmanaged
export class StepFigures {
  primalLength: f64;
  dualLength: f64;
  slope: f64;
  primalError: f64;
  dualError: f64;
}

/** Sizes of a shared vector's entries at variables and at rows. */
@unmanaged
export class SharedNorms {
  variableMax: f64;
  rowMax: f64;
  rowSum: f64;
  rowNorm: f64;
}
