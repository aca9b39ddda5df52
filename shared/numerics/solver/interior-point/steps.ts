/**
 * All that the interior-point method asks of the blocks that a problem is split into. A whole
 * problem is one block. Blocks overlap in shared unknowns: variables that several of them use,
 * and equality rows to which several add terms.
 */

/**
 * `number` goes unchanged to every block. `sum`, `max` and `min` say how the blocks' numbers
 * combine. `shared` has an entry per shared unknown, summed over the blocks in a reply.
 * `triangle` is a dense symmetric matrix on a block's shared unknowns.
 */
export type FieldKind = 'number' | 'sum' | 'max' | 'min' | 'shared' | 'triangle';

/** The objective and the rows are weighed down until no derivative exceeds this. */
export const LARGEST_GRADIENT = 100;

/** Figures of an iterate. Maxima and `violation` leave out the shared unknowns. */
const MEASURE = {
  objective: 'sum',
  /** Sum and largest of the elastic variables. */
  elasticSum: 'sum',
  elasticMax: 'max',
  /** Σ log(distance to bound) */
  logDistances: 'sum',
  /** 1-norm and maximum of the weighted row residuals. */
  violation: 'sum',
  violationMax: 'max',
  stationarityMax: 'max',
  /** Of distance · multiplier, over the bounds. */
  productSum: 'sum',
  productMax: 'max',
  productMin: 'min',
  rowMultiplierSum: 'sum',
  boundMultiplierSum: 'sum',
  /** Stationarity for a shared variable, the residual for a shared row. */
  residuals: 'shared',
} as const;

export const STEPS = {
  /** Factor the least-squares problem for the first iterate. */
  guess: { request: {}, reply: { schur: 'triangle', rhs: 'shared' } },
  /** Finish that solve if `guessed`, then move the variables inside their bounds. */
  place: { request: { guessed: 'number', step: 'shared' }, reply: { values: 'shared' } },
  /** Take the owners' values of the shared variables. */
  adopt: {
    request: { values: 'shared' },
    reply: { gradientMax: 'max', rows: 'sum', residuals: 'shared' },
  },
  /** Set slacks and multipliers. A positive `penalty` makes the rows elastic, at that price. */
  center: {
    request: { objectiveScale: 'number', barrier: 'number', penalty: 'number', totals: 'shared' },
    reply: { ...MEASURE, bounds: 'sum' },
  },
  /** Factor the Newton system, having first moved to the last trial point if `advance`. */
  factor: {
    request: { advance: 'number', barrier: 'number', primalShift: 'number', dualShift: 'number' },
    /** `surplus` counts negative pivots beyond one per row. */
    reply: { surplus: 'sum', zeroPivots: 'sum', schur: 'triangle', rhs: 'shared' },
  },
  /** Finish the pending solve, given its shared part. */
  direction: {
    request: { step: 'shared' },
    reply: {
      primalLength: 'min',
      dualLength: 'min',
      /** The barrier function's derivative along the direction. */
      slope: 'sum',
      /** What the direction leaves unsolved of the Newton system. */
      primalError: 'max',
      dualError: 'max',
      errors: 'shared',
    },
  },
  /** Begin a solve for what the last direction left unsolved. */
  refine: { request: {}, reply: { rhs: 'shared' } },
  /** Begin a second-order correction of the trial step of this length. */
  correct: { request: { length: 'number' }, reply: { rhs: 'shared' } },
  /** Measure a point along the Newton direction, or along the `corrected` one. */
  trial: {
    request: { primalLength: 'number', dualLength: 'number', corrected: 'number' },
    reply: MEASURE,
  },
} as const satisfies Record<string, Record<'request' | 'reply', Record<string, FieldKind>>>;

export type StepName = keyof typeof STEPS;

type Values<Kinds> = {
  -readonly [Name in keyof Kinds]: Kinds[Name] extends 'shared' | 'triangle'
    ? Float64Array
    : number;
};
export type Request<S extends StepName> = Values<(typeof STEPS)[S]['request']>;
export type Reply<S extends StepName> = Values<(typeof STEPS)[S]['reply']>;
export type Measure = Reply<'trial'>;

/** A block's side of the steps. A reply's arrays hold until its next step. */
export type StepHandlers = { [S in StepName]: (request: Request<S>) => Reply<S> };

export type Message = Record<string, number | Float64Array>;

/** A computation that yields a request for all blocks, and resumes with their combined reply. */
export type Asking<T> = Generator<{ step: StepName; request: Message }, T, Message>;

export function* ask<S extends StepName>(step: S, request: Request<S>): Asking<Reply<S>> {
  return (yield { step, request }) as Reply<S>;
}

export function answer(block: StepHandlers, step: StepName, request: Message): Message {
  return (block[step] as (request: Message) => Message).call(block, request);
}

/**
 * Rounds up to a quarter of an octave. At the start a block's largest residual is one of its
 * right-hand sides, and its steepest slope one of its costs; the method needs only their size.
 */
export function coarsen(size: number): number {
  return 2 ** (Math.ceil(4 * Math.log2(size)) / 4);
}

/** One block's shared unknowns. */
export interface SharedUnknowns {
  /** Variable `j` is `j`, and row `i` is the number of variables plus `i`. */
  unknowns: Int32Array;
  /** Exactly one block owns each, and holds its bounds. In the others it has none. */
  owned: Uint8Array;
}

export const NOTHING_SHARED: SharedUnknowns = {
  unknowns: new Int32Array(0),
  owned: new Uint8Array(0),
};
