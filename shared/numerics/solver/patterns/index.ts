/** What never changes about a problem's derivatives and Newton system, from the kernel in `assembly/`. */
import { graphKernel } from '../../wasm/graph-kernel.js';
import type { Problem } from '../problem.js';

type Entry =
  'jacobianPattern' | 'hessianPattern' | 'flagUnknowns' | 'layOutBarrier' | 'condensePattern';
type Input = number | Uint8Array | Int32Array | Float64Array;

const withKernel = graphKernel<Record<Entry, (...inputs: number[]) => number>>();

/** Calls the kernel and copies out its list of arrays. Each has its size in bytes just before it. */
function run<Name extends string>(
  entry: Entry,
  inputs: readonly Input[],
  names: readonly Name[],
): Record<Name, Int32Array> {
  return withKernel(({ kernel, put, view }) => {
    const list = kernel[entry](...inputs.map((x) => (typeof x === 'number' ? x : put(asInts(x)))));
    const arrays = Array.from(view(list, names.length), (address) =>
      view(address, view(address - 4, 1)[0] / 4).slice(),
    );
    return Object.fromEntries(names.map((name, k) => [name, arrays[k]])) as Record<
      Name,
      Int32Array
    >;
  });
}

/** Bytes are widened, and a real keeps its bits. */
function asInts(array: Exclude<Input, number>): Int32Array {
  if (array instanceof Uint8Array) return new Int32Array(array);
  return new Int32Array(array.buffer, array.byteOffset, array.byteLength / 4);
}

const asReals = ({ buffer }: Int32Array): Float64Array => new Float64Array(buffer);

export interface JacobianPattern {
  /** Compressed rows. In a defining row, the entry of the defined variable comes last. */
  start: Int32Array;
  columns: Int32Array;
  /** The Jacobian of the linear terms, and the entries of the others: two a product, four a wave. */
  constant: Float64Array;
  productEntries: Int32Array;
  waveEntries: Int32Array;
}

export function jacobianPattern({
  lower,
  linear,
  products,
  waves,
  phasors,
}: Problem): JacobianPattern {
  const pattern = run(
    'jacobianPattern',
    [
      lower.length,
      linear.start,
      linear.variable,
      linear.coefficient,
      products.start,
      products.first,
      products.second,
      waves.start,
      waves.phasor,
      phasors,
    ],
    ['start', 'columns', 'constant', 'productEntries', 'waveEntries'],
  );
  return { ...pattern, constant: asReals(pattern.constant) };
}

/**
 * The lower triangle, in which entry `j` is `(j, j)` for each variable `j`. `slots` has the entry
 * of each variable, then of each product, then of uv, ua, ub, va, vb and ab for each phasor.
 */
export type HessianPattern = Record<'rows' | 'columns' | 'slots', Int32Array>;

export function hessianPattern({ lower, products, phasors }: Problem): HessianPattern {
  const inputs = [lower.length, products.first, products.second, phasors];
  return run('hessianPattern', inputs, ['rows', 'columns', 'slots']);
}

/** Of each variable and then each row, as if none were shared; see ../flags.ts. */
export function flagUnknowns(problem: Problem): Uint8Array {
  const { lower, upper, rowLower, rowUpper, defines, rowGroup } = problem;
  const inputs = [lower, upper, rowLower, rowUpper, defines, rowGroup];
  return new Uint8Array(run('flagUnknowns', inputs, ['flags']).flags);
}

/**
 * The problem as the barrier sees it: only equalities and simple bounds. The primal vector holds
 * the variables, a slack per inequality and, in the elastic form, a surplus and a deficit per row.
 */
export interface Barrier {
  /** Per entry after the variables: the row that it enters, and its coefficient of ±1 there. */
  slackRow: Int32Array;
  slackSign: Float64Array;
  /** Bound `b` reads `boundSign[b] · (primal[boundOf[b]] − boundLimit[b]) ≥ 0`. */
  boundOf: Int32Array;
  boundSign: Float64Array;
  boundLimit: Float64Array;
}

export function layOutBarrier(problem: Problem, flags: Uint8Array, elastic: boolean): Barrier {
  const { lower, upper, rowLower, rowUpper } = problem;
  const { slackSign, boundSign, boundLimit, ...indices } = run(
    'layOutBarrier',
    [Number(elastic), flags, lower, upper, rowLower, rowUpper],
    ['slackRow', 'slackSign', 'boundOf', 'boundSign', 'boundLimit'],
  );
  return {
    ...indices,
    slackSign: asReals(slackSign),
    boundSign: asReals(boundSign),
    boundLimit: asReals(boundLimit),
  };
}

const CONDENSED = [
  'equalities',
  'inequalities',
  'definitions',
  // The unknowns that K keeps, the shared ones last, and each unknown's position among them.
  'kept',
  'position',
  // The pivot group of each kept unknown.
  'groups',
  // Row `j` of Z is the Jacobian's values from `zStart[j]` up to `zEnd[j]`.
  'zStart',
  'zEnd',
  // M begins with H's entries. Its slots then list each inequality's outer product.
  'mRows',
  'mColumns',
  'mSlots',
  // The entries of M that have a defined variable.
  'definedEntries',
  // K's entry `p` is `(p, p)` for each position; the next takes what falls on a fixed variable.
  // Its slots then list the products of Zᵀ M Z, of Jₑ Z and, from `firstGuessSlot[0]`, of the guesses.
  'kRows',
  'kColumns',
  'kSlots',
  'firstGuessSlot',
] as const;

/**
 * Where every product goes when the Newton system is condensed. With `M = H + Jᵢᵀ Dᵢ⁻¹ Jᵢ` over the
 * inequality rows, and `dx = Z du` expressing all variables by those that are not defined:
 *
 *     K = [ Zᵀ M Z   Zᵀ Jₑᵀ ]
 *         [ Jₑ Z      −Dₑ   ]
 */
export type CondensedPattern = Record<(typeof CONDENSED)[number], Int32Array>;

export function condensePattern(
  { defines, guesses, group, rowGroup }: Problem,
  flags: Uint8Array,
  shared: Int32Array,
  jacobian: JacobianPattern,
  hessian: HessianPattern,
): CondensedPattern {
  const inputs = [
    flags,
    defines,
    shared,
    jacobian.start,
    jacobian.columns,
    hessian.rows,
    hessian.columns,
    guesses.start,
    guesses.variable,
    group,
    rowGroup,
  ];
  return run('condensePattern', inputs, CONDENSED);
}
