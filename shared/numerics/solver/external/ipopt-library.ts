/** Ipopt's C interface (IpStdCInterface.h) through koffi. */
import type { LibraryHandle } from 'koffi';
import { InputError, messageOf } from '../../../support/errors.js';
import { loadOptional } from './optional.js';

type Koffi = typeof import('koffi');
type Pointer = bigint | null;

interface Coordinates {
  rows: Int32Array;
  columns: Int32Array;
}

/** A problem as Ipopt sees it. The arrays given to its functions are views of Ipopt's own. */
export interface NonlinearProgram {
  lower: Float64Array;
  upper: Float64Array;
  rowLower: Float64Array;
  rowUpper: Float64Array;
  jacobian: Coordinates;
  hessian: Coordinates;
  /** Comes before the others whenever the point has changed. */
  moveTo(x: Float64Array): void;
  objective(): { value: number; gradient: Float64Array };
  rows(): { values: Float64Array; jacobian: Float64Array };
  lagrangianHessian(weight: number, multipliers: Float64Array, out: Float64Array): void;
}

/** In Ipopt's signs: the Lagrangian is `f + multipliers·g − atLower·x + atUpper·x`. */
export type IpoptPoint = Record<'x' | 'multipliers' | 'atLower' | 'atUpper', Float64Array>;

/** Ipopt has one setter for each type; a bigint is an integer option. */
export type IpoptOptions = Record<string, string | number | bigint>;

/** Solves from `point`, which it overwrites. `code` is Ipopt's `ApplicationReturnStatus`. */
export type IpoptSolve = (
  program: NonlinearProgram,
  point: IpoptPoint,
  options: IpoptOptions,
) => { code: number; iterations: number };

const LIBRARY_NAMES: Partial<Record<NodeJS.Platform, string[]>> = {
  darwin: ['', '/opt/homebrew/lib/', '/usr/local/lib/'].map((folder) => `${folder}libipopt.dylib`),
  win32: ['ipopt-3.dll', 'libipopt-3.dll', 'ipopt.dll'],
};
const UNIX_NAMES = ['libipopt.so.3', 'libipopt.so.1', 'libipopt.so'];

let loaded: IpoptSolve | undefined;

export async function loadIpopt(): Promise<IpoptSolve> {
  const koffi = await loadOptional<Koffi>('ipopt', 'koffi', (name) => import(name));
  return (loaded ??= bind(
    koffi,
    withSerialBlas(() => openLibrary(koffi)),
  ));
}

/**
 * A threaded BLAS gains nothing on these small fronts, and makes runs irreproducible. It reads these
 * variables as it loads, so they are set only meanwhile.
 */
function withSerialBlas<T>(load: () => T): T {
  const unset = ['OPENBLAS_NUM_THREADS', 'OMP_NUM_THREADS'].filter(
    (name) => !(name in process.env),
  );
  for (const name of unset) process.env[name] = '1';
  try {
    return load();
  } finally {
    for (const name of unset) Reflect.deleteProperty(process.env, name);
  }
}

function openLibrary(koffi: Koffi): LibraryHandle {
  const chosen = process.env.TIELINE_IPOPT;
  let cause: unknown;
  for (const name of chosen ? [chosen] : (LIBRARY_NAMES[process.platform] ?? UNIX_NAMES)) {
    try {
      const library = koffi.load(name);
      library.symbol('IpoptSolve');
      return library;
    } catch (error) {
      cause = error;
    }
  }
  throw new InputError(
    `solver ipopt needs the Ipopt library, which did not load (${messageOf(cause)}); install it ` +
      '(coinor-libipopt1v5 on Debian and Ubuntu), set TIELINE_IPOPT to its path, or use solver builtin',
    { cause },
  );
}

/**
 * `Bool` is `int` before Ipopt 3.14 and `bool` since. Reading one byte and returning an `int`
 * suits both. Each prototype leaves out the trailing arguments that we do not read.
 */
function bind(koffi: Koffi, library: LibraryHandle): IpoptSolve {
  const callback = (...types: string[]): ReturnType<Koffi['pointer']> =>
    koffi.pointer(koffi.proto('int', types));
  const P = 'void *';
  const atPoint = ['int', P, 'bool'];
  const prototypes = [
    callback(...atPoint, P),
    callback(...atPoint, 'int', P),
    callback(...atPoint, P),
    callback(...atPoint, 'int', 'int', P, P, P),
    callback(...atPoint, 'double', 'int', P, 'bool', 'int', P, P, P),
    callback('int', 'int'),
  ];
  const bounds = ['int', 'double *', 'double *'];
  const create = library.func('CreateIpoptProblem', P, [
    ...bounds,
    ...bounds,
    'int',
    'int',
    'int',
    P,
    P,
    P,
    P,
    P,
  ]);
  const watch = library.func('SetIntermediateCallback', 'bool', [P, P]);
  const run = library.func('IpoptSolve', 'int', [P, P, P, P, P, P, P, P]);
  const free = library.func('FreeIpoptProblem', 'void', [P]);
  const setText = library.func('AddIpoptStrOption', 'bool', [P, 'str', 'str']);
  const setNumber = library.func('AddIpoptNumOption', 'bool', [P, 'str', 'double']);
  const setInteger = library.func('AddIpoptIntOption', 'bool', [P, 'str', 'int']);

  return (program, { x, multipliers, atLower, atUpper }, options) => {
    let iterations = 0;
    const progress = (_mode: number, count: number): number => ((iterations = count), 1);
    const callbacks = [...evaluators(koffi, program), progress].map((evaluate, i) =>
      koffi.register(evaluate, prototypes[i]),
    );
    const { lower, upper, rowLower, rowUpper, jacobian, hessian } = program;
    // Ipopt insists on null pointers for a problem with no rows.
    const [rowsFrom, rowsTo] = rowLower.length > 0 ? [rowLower, rowUpper] : [null, null];
    const handle: unknown = create(
      lower.length,
      lower,
      upper,
      rowLower.length,
      rowsFrom,
      rowsTo,
      jacobian.rows.length,
      hessian.rows.length,
      0,
      ...callbacks.slice(0, -1),
    );
    try {
      if (!handle) return { code: INVALID_PROBLEM, iterations };
      for (const [name, value] of Object.entries(options)) {
        const setNumeric = typeof value === 'bigint' ? setInteger : setNumber;
        const set = typeof value === 'string' ? setText : setNumeric;
        if (!set(handle, name, value)) throw new InputError(`Ipopt refuses ${name} = ${value}`);
      }
      watch(handle, callbacks.at(-1));
      const code = run(handle, x, null, null, multipliers, atLower, atUpper, null) as number;
      return { code, iterations };
    } finally {
      if (handle) free(handle);
      for (const registered of callbacks) koffi.unregister(registered);
    }
  };
}

const INVALID_PROBLEM = -11;

type Evaluate = (...args: never[]) => number;

/** In the order of `CreateIpoptProblem`: objective, rows, gradient, Jacobian, Hessian. */
function evaluators(koffi: Koffi, program: NonlinearProgram): Evaluate[] {
  const doubles = (at: Pointer, count: number): Float64Array =>
    at && count > 0 ? new Float64Array(koffi.view(at, 8 * count)) : new Float64Array(0);
  const copy = (from: ArrayLike<number>, to: Pointer): void => doubles(to, from.length).set(from);
  const describe = ({ rows, columns }: Coordinates, rowsAt: Pointer, columnsAt: Pointer): void => {
    if (rows.length === 0) return;
    new Int32Array(koffi.view(rowsAt, rows.byteLength)).set(rows);
    new Int32Array(koffi.view(columnsAt, columns.byteLength)).set(columns);
  };
  const atPoint =
    <Rest extends unknown[]>(evaluate: (...rest: Rest) => void) =>
    (count: number, x: Pointer, isNew: boolean, ...rest: Rest): number => {
      if (isNew && x) program.moveTo(doubles(x, count));
      evaluate(...rest);
      return 1;
    };
  /** A matrix is asked for either its pattern or its values. */
  type Matrix = [entries: number, rows: Pointer, columns: Pointer, values: Pointer];

  return [
    atPoint((out: Pointer) => copy([program.objective().value], out)),
    atPoint((_rows: number, out: Pointer) => copy(program.rows().values, out)),
    atPoint((out: Pointer) => copy(program.objective().gradient, out)),
    atPoint((_rows: number, ...[, rows, columns, values]: Matrix) => {
      if (values) copy(program.rows().jacobian, values);
      else describe(program.jacobian, rows, columns);
    }),
    atPoint((weight: number, count: number, y: Pointer, _isNew: boolean, ...matrix: Matrix) => {
      const [entries, rows, columns, values] = matrix;
      if (values) program.lagrangianHessian(weight, doubles(y, count), doubles(values, entries));
      else describe(program.hessian, rows, columns);
    }),
  ];
}
