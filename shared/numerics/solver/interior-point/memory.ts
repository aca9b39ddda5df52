import { type Arena, type Figures, inKernelMemory, type Placed } from '../arena.js';
import { placeFunctions } from '../derivative-patterns.js';
import type { Kernel } from '../generated/kernel.js';
import { type Barrier, type CondensedPattern, layOutBarrier } from '../patterns/index.js';
import type { Structure } from './structure.js';

/** All that depends on whether the rows are elastic. */
export interface Workspace {
  barrier: Placed<'Barrier'>;
  newton: Placed<'Newton'>;
  /** Where the Newton system stands. */
  current: Placed<'Point'>;
  /** The point last measured. Between iterations, the iterate. */
  latest: Placed<'Point'>;
  /** The Newton direction, then its second-order correction. */
  directions: [Placed<'Direction'>, Placed<'Direction'>];
}

/** A block's arrays, in the kernel's memory. ../assembly/records.ts describes the records. */
export interface BlockMemory {
  kernel: Kernel;
  functions: Placed<'Functions'>;
  guesses: Placed<'Guesses'>;
  shape: Placed<'Shape'>;
  system: Placed<'Condensed'>;
  hard: Workspace;
  /** Empty until `prepareElastic`. */
  elastic: Workspace;
  /** The entries of a primal vector from this one on are elastic. */
  firstElastic: number;
  /** The row residuals that a second-order correction removes. */
  correctedResidual: Float64Array;
  /** The shared unknowns, and room for a number at each. */
  sharedUnknowns: Int32Array;
  sharedValues: Float64Array;
  pointFigures: Figures<'PointFigures'>;
  stepFigures: Figures<'StepFigures'>;
}

export function allocateBlock(structure: Structure, pattern: CondensedPattern): BlockMemory {
  const { problem, derivatives, shared, variables, rows, flags, borrowedRows } = structure;
  const barrier = layOutBarrier(problem, flags, false);
  const slacks = barrier.slackRow.length;
  const bounds = barrier.boundOf.length;
  // The elastic form adds two slacks, each with a bound, to every row that is not `RIGID`.
  const more = 2 * (rows - pattern.definitions.length - borrowedRows);
  const memory = inKernelMemory((arena) => ({
    functions: placeFunctions(arena, problem, derivatives),
    guesses: placeGuesses(arena, structure),
    shape: placeShape(arena, structure),
    system: placeSystem(arena, structure, pattern),
    hard: placeWorkspace(arena, structure, slacks, bounds),
    elastic: placeWorkspace(arena, structure, slacks + more, bounds + more),
    firstElastic: variables + slacks,
    correctedResidual: arena.reals(rows),
    sharedUnknowns: arena.copy(shared.unknowns),
    sharedValues: arena.reals(shared.unknowns.length),
    pointFigures: arena.figures('PointFigures'),
    stepFigures: arena.figures('StepFigures'),
  }));
  fill(memory.hard, barrier);
  return memory;
}

export function prepareElastic({ problem, flags }: Structure, memory: BlockMemory): Workspace {
  return fill(memory.elastic, layOutBarrier(problem, flags, true));
}

function fill(space: Workspace, barrier: Barrier): Workspace {
  for (const name of Object.keys(barrier) as (keyof typeof barrier)[]) {
    space.barrier[name].set(barrier[name]);
  }
  for (const { jacobian } of [space.current, space.latest]) jacobian[jacobian.length - 1] = 1;
  return space;
}

function placeGuesses(arena: Arena, { problem: { guesses } }: Structure): Placed<'Guesses'> {
  return arena.record('Guesses', {
    start: arena.copy(guesses.start),
    variable: arena.copy(guesses.variable),
    coefficient: arena.copy(guesses.coefficient),
    target: arena.copy(guesses.target),
    weight: arena.copy(guesses.weight),
  });
}

function placeShape(
  arena: Arena,
  { problem, derivatives, rows, flags }: Structure,
): Placed<'Shape'> {
  return arena.record('Shape', {
    flags: arena.copy(flags),
    jacobianStart: arena.copy(derivatives.jacobian.start),
    jacobianColumns: arena.copy(derivatives.jacobian.columns),
    hessianRows: arena.copy(derivatives.hessian.rows),
    hessianColumns: arena.copy(derivatives.hessian.columns),
    defines: arena.copy(problem.defines),
    lower: arena.copy(problem.lower),
    upper: arena.copy(problem.upper),
    rowLower: arena.reals(rows),
    rowUpper: arena.reals(rows),
    rowWeights: arena.reals(rows),
    floors: arena.reals(rows),
  });
}

function placeSystem(
  arena: Arena,
  { derivatives, variables, rows }: Structure,
  pattern: CondensedPattern,
): Placed<'Condensed'> {
  return arena.record('Condensed', {
    equalities: arena.copy(pattern.equalities),
    inequalities: arena.copy(pattern.inequalities),
    definitions: arena.copy(pattern.definitions),
    kept: arena.copy(pattern.kept),
    position: arena.copy(pattern.position),
    zStart: arena.copy(pattern.zStart),
    zEnd: arena.copy(pattern.zEnd),
    mRows: arena.copy(pattern.mRows),
    mColumns: arena.copy(pattern.mColumns),
    mSlots: arena.copy(pattern.mSlots),
    definedEntries: arena.copy(pattern.definedEntries),
    kSlots: arena.copy(pattern.kSlots),
    hessian: arena.reals(derivatives.hessian.rows.length),
    compliance: arena.reals(rows),
    m: arena.reals(pattern.mRows.length),
    k: arena.reals(pattern.kRows.length),
    reduced: arena.reals(pattern.kept.length),
    work: arena.reals(variables),
    load: arena.reals(variables),
  });
}

function placeWorkspace(
  arena: Arena,
  { problem, derivatives, variables, rows }: Structure,
  slacks: number,
  bounds: number,
): Workspace {
  const perPrimal = (): Float64Array => arena.reals(variables + slacks);
  const perUnknown = (): Float64Array => arena.reals(variables + rows);
  const stationarity = perPrimal();
  const point = (): Placed<'Point'> =>
    arena.record('Point', {
      primal: perPrimal(),
      y: arena.reals(rows),
      z: arena.reals(bounds),
      distance: arena.reals(bounds),
      residual: arena.reals(rows),
      jacobian: arena.reals(derivatives.jacobian.columns.length + 1),
      trig: arena.reals(problem.phasors.length / 2),
      gradient: perPrimal(),
      lagrangian: perPrimal(),
      stationarity,
    });
  const direction = (): Placed<'Direction'> =>
    arena.record('Direction', {
      unknowns: perUnknown(),
      primal: perPrimal(),
      z: arena.reals(bounds),
    });
  return {
    barrier: arena.record('Barrier', {
      slackRow: arena.ints(slacks),
      slackSign: arena.reals(slacks),
      boundOf: arena.ints(bounds),
      boundSign: arena.reals(bounds),
      boundLimit: arena.reals(bounds),
    }),
    newton: arena.record('Newton', {
      stiffness: perPrimal(),
      pull: perPrimal(),
      rhs: perUnknown(),
      error: perUnknown(),
      correction: perUnknown(),
    }),
    current: point(),
    latest: point(),
    directions: [direction(), direction()],
  };
}
