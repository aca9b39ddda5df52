import { SparseLdl } from '../../linalg/ldl.js';
import { condensePattern } from '../patterns/index.js';
import { allocateBlock, type BlockMemory } from './memory.js';
import type { Structure } from './structure.js';

export interface Pivots {
  /** Negative pivots beyond one per eliminated row. */
  surplus: number;
  zeroPivots: number;
}

/**
 * Solves `[H Jᵀ; J −D] (dx, dy) = b`, where D is diagonal: zero on defining rows and positive on
 * inequalities. Those two kinds are eliminated first, and the factorization sees what is left.
 * A solve is `forward`, then the shared part, then `backward`. Vectors have an entry per unknown,
 * and lie in `memory`, where the caller also puts H and D.
 */
export class CondensedSystem {
  readonly memory: BlockMemory;

  private readonly ldl: SparseLdl;
  private readonly sharedPart: Float64Array;
  private readonly interiorRows: number;
  private readonly firstGuessSlot: number;
  /** The address of the Jacobian that was factored. */
  private jacobian = 0;

  constructor(structure: Structure) {
    const { problem, derivatives, shared, variables, flags } = structure;
    const { jacobian, hessian } = derivatives;
    const pattern = condensePattern(problem, flags, shared.unknowns, jacobian, hessian);
    const boundary = shared.unknowns.length;
    const { kept, groups, kRows: rows, kColumns: columns } = pattern;
    const size = kept.length;
    const entries = size === 0 ? 0 : rows.length;
    this.ldl = new SparseLdl(
      { size, rows: rows.subarray(0, entries), columns: columns.subarray(0, entries) },
      { groups, boundary },
    );
    this.memory = allocateBlock(structure, pattern);
    this.sharedPart = this.memory.system.reduced.subarray(size - boundary);
    this.interiorRows =
      pattern.equalities.length - shared.unknowns.filter((k) => k >= variables).length;
    this.firstGuessSlot = pattern.firstGuessSlot[0];
  }

  /** `jacobian` must stay as it is for as long as the factors are used. */
  factor(jacobian: Float64Array): Pivots {
    const { kernel, shape, system } = this.memory;
    this.jacobian = jacobian.byteOffset;
    kernel.condenseMatrix(shape.address, system.address, this.jacobian);
    return this.factorK();
  }

  /** The Schur complement on the shared unknowns, as a packed triangle. A solve overwrites it. */
  schur(): Float64Array {
    return this.ldl.schurComplement();
  }

  /** Begins a solve. Gives this block's part of the shared unknowns' right-hand side. */
  forward(b: Float64Array): Float64Array {
    const { kernel, shape, system } = this.memory;
    kernel.reduceRhs(shape.address, system.address, this.jacobian, b.byteOffset);
    this.ldl.forward(system.reduced);
    return this.sharedPart;
  }

  /** Ends the solve of the same `b`, given the shared unknowns' solution. Overwrites `d`. */
  backward(sharedSolution: Float64Array, b: Float64Array, d: Float64Array): void {
    const { kernel, shape, system } = this.memory;
    this.finishSolve(sharedSolution, d);
    kernel.expandSolution(shape.address, system.address, this.jacobian, b.byteOffset, d.byteOffset);
  }

  /** Overwrites `error` with `b` less the matrix times `d`. */
  measureError(b: Float64Array, d: Float64Array, error: Float64Array): void {
    const { kernel, shape, system } = this.memory;
    kernel.systemError(
      shape.address,
      system.address,
      this.jacobian,
      b.byteOffset,
      d.byteOffset,
      error.byteOffset,
    );
  }

  /** Begins the solve for the move from `x` that best meets the problem's guesses. */
  forwardGuess(x: Float64Array): Float64Array {
    const { kernel, guesses, shape, system } = this.memory;
    kernel.formGuessSystem(
      guesses.address,
      shape.address,
      system.address,
      this.firstGuessSlot,
      x.byteOffset,
    );
    this.factorK();
    this.ldl.forward(system.reduced);
    return this.sharedPart;
  }

  /** Ends a solve in the unknowns that the factorization sees, and writes those into `d`. */
  finishSolve(sharedSolution: Float64Array, d: Float64Array): void {
    const { kernel, system } = this.memory;
    this.sharedPart.set(sharedSolution);
    this.ldl.backward(system.reduced);
    kernel.spreadSolution(system.address, d.byteOffset);
  }

  private factorK(): Pivots {
    const { k, kept } = this.memory.system;
    k[kept.length] = 0;
    const { negative, zero } = this.ldl.factor(k);
    return { surplus: negative - this.interiorRows, zeroPivots: zero };
  }
}
