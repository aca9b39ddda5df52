import { SparseLdl } from '../../linalg/ldl.js';
import { BORROWED, FIXED } from '../flags.js';
import { condensePattern } from '../patterns/index.js';
import { allocateBlock, type BlockMemory } from './memory.js';
import type { Structure } from './structure.js';

/** Keeps the least-squares start near the given one where no guess says otherwise. */
const GUESS_DAMPING = 1e-8;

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

  constructor(private readonly structure: Structure) {
    const { problem, derivatives, shared, variables, flags } = structure;
    const { jacobian, hessian } = derivatives;
    const pattern = condensePattern(problem, flags, shared.unknowns, jacobian, hessian);
    const boundary = shared.unknowns.length;
    const { kept, kRows: rows, kColumns: columns } = pattern;
    const size = kept.length;
    const entries = size === 0 ? 0 : rows.length;
    this.ldl = new SparseLdl(
      { size, rows: rows.subarray(0, entries), columns: columns.subarray(0, entries) },
      { groups: pivotGroups(structure, kept), boundary },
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
    const { problem, variables, flags } = this.structure;
    const { start, variable, coefficient, target, weight } = problem.guesses;
    const { kept, position, kSlots, k, reduced } = this.memory.system;
    k.fill(0);
    reduced.fill(0);
    for (let g = 0, t = this.firstGuessSlot; g < target.length; g++) {
      let miss = target[g];
      for (let a = start[g]; a < start[g + 1]; a++) miss -= coefficient[a] * x[variable[a]];
      for (let a = start[g]; a < start[g + 1]; a++) {
        const pull = weight[g] * coefficient[a];
        if (!(flags[variable[a]] & FIXED)) reduced[position[variable[a]]] += pull * miss;
        for (let b = start[g]; b <= a; b++) k[kSlots[t++]] += pull * coefficient[b];
      }
    }
    for (let p = 0; p < kept.length; p++) {
      if (!(flags[kept[p]] & BORROWED)) k[p] += kept[p] < variables ? GUESS_DAMPING : -1;
    }
    this.factorK();
    this.ldl.forward(reduced);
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

/** The problem's groups, and a new one for each unknown that has none. */
function pivotGroups({ problem, variables }: Structure, kept: Int32Array): Int32Array {
  const groups = new Int32Array(kept.length);
  let next = 0;
  for (let p = 0; p < kept.length; p++) {
    groups[p] =
      kept[p] < variables ? problem.group[kept[p]] : problem.rowGroup[kept[p] - variables];
    next = Math.max(next, groups[p] + 1);
  }
  for (let p = 0; p < kept.length; p++) if (groups[p] < 0) groups[p] = next++;
  return groups;
}
