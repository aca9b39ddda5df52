/**
 * ALADIN's coordination problem. Each pair of copies has one target z and one dual λ, which enters
 * the first area's cost as +λ and the second's as −λ. A point is (z₀, λ₀, z₁, λ₁, …), and every
 * penalty is 1.
 */
import { SparseLdl } from '../../numerics/linalg/ldl.js';
import type { AreaGraph } from '../../model/topology.js';

/** One area's copies: the pair of each, and the sign of that pair's dual in the area. */
interface Side {
  pairs: number[];
  signs: number[];
}

/** A point, and the areas' response to it. */
export interface Linearization {
  point: Float64Array;
  residual: Float64Array;
  sensitivities: Float64Array[];
}

/** A sensitivity below this counts as no response. */
const IDLE = 1e-3;
const HOLDING_DAMPING = 1e12;

export const norm = (x: Float64Array): number =>
  Math.sqrt(x.reduce((sum, entry) => sum + entry ** 2, 0));

/** The norms of a residual's two parts: the targets' movement, and the areas' disagreement. */
export const partNorms = (residual: Float64Array): number[] =>
  [0, 1].map((part) => norm(residual.filter((_, k) => k % 2 === part)));

export const largestDual = (point: Float64Array): number =>
  point.reduce((most, x, k) => (k % 2 === 0 ? most : Math.max(most, Math.abs(x))), 0);

/** Σ λ·(x − x′): what the areas' disagreement is worth at the duals, in $/h. */
export const disagreementCost = ({ point, residual }: Linearization): number =>
  point.reduce((sum, x, k) => (k % 2 === 0 ? sum : sum + 2 * x * residual[k]), 0);

export class Coordination {
  readonly sides: Side[];
  /** Twice the number of pairs. */
  readonly size: number = 0;
  private system?: { ldl: SparseLdl; entries: Float64Array };

  /** `counts` are each area's numbers of variables, neighbour by neighbour. */
  constructor(graph: AreaGraph, counts: readonly ArrayLike<number>[]) {
    const firstPairs = new Map<string, number>();
    let pairCount = 0;
    this.sides = graph.map((neighbours, area) => {
      const side: Side = { pairs: [], signs: [] };
      neighbours.forEach((neighbour, peer) => {
        const count = counts[area][peer];
        const first = firstPairs.get(`${neighbour} ${area}`) ?? pairCount;
        if (area < neighbour) {
          firstPairs.set(`${area} ${neighbour}`, first);
          pairCount += count;
        }
        for (let k = 0; k < count; k++) {
          side.pairs.push(first + k);
          side.signs.push(area < neighbour ? 1 : -1);
        }
      });
      return side;
    });
    this.size = 2 * pairCount;
  }

  /** The point whose targets are the means of `values`, and whose duals half the gaps of `duals`. */
  midpoint(values: readonly Float64Array[], duals: readonly Float64Array[]): Float64Array {
    const point = new Float64Array(this.size);
    this.sides.forEach(({ pairs, signs }, area) =>
      pairs.forEach((pair, k) => {
        point[2 * pair] += values[area][k] / 2;
        point[2 * pair + 1] += (signs[k] * duals[area][k]) / 2;
      }),
    );
    return point;
  }

  termsOf(point: Float64Array, area: number): Record<'targets' | 'duals', Float64Array> {
    const { pairs, signs } = this.sides[area];
    return {
      targets: Float64Array.from(pairs, (pair) => point[2 * pair]),
      duals: Float64Array.from(pairs, (pair, k) => signs[k] * point[2 * pair + 1]),
    };
  }

  /** For each area, its neighbours' entries of `arrays`. */
  swap(arrays: readonly Float64Array[]): Float64Array[] {
    const slots = new Float64Array(this.size);
    this.sides.forEach(({ pairs, signs }, area) =>
      pairs.forEach((pair, k) => (slots[2 * pair + Number(signs[k] < 0)] = arrays[area][k])),
    );
    return this.sides.map(({ pairs, signs }) =>
      Float64Array.from(pairs, (pair, k) => slots[2 * pair + Number(signs[k] > 0)]),
    );
  }

  /** The step that ADMM would take from `point`, at which the areas chose `values`. 0 at the optimum. */
  residual(point: Float64Array, values: readonly Float64Array[]): Float64Array {
    return this.midpoint(values, values).map((x, k) => (k % 2 === 0 ? x - point[k] : x));
  }

  /**
   * The step after which the residual is `damping` times that step, if each area's values follow
   * its `sensitivities` S: Δx = S(Δz ∓ Δλ). Undefined where that model has no saddle point.
   * With `holdDuals`, only the targets move.
   */
  step(
    residual: Float64Array,
    sensitivities: readonly Float64Array[],
    damping: number,
    holdDuals = false,
  ): Float64Array | undefined {
    const { ldl, entries } = (this.system ??= this.analyse(sensitivities));
    let at = 0;
    this.eachEntry(sensitivities, damping, (_row, _column, value) => (entries[at++] = value));
    if (holdDuals) for (let k = 1; k < this.size; k += 2) entries[k] = -HOLDING_DAMPING;
    const { negative, zero } = ldl.factor(entries);
    if (zero > 0 || negative !== this.size / 2) return undefined;
    const step = residual.map((x, k) => (k % 2 === 0 ? x : -x));
    ldl.solve(step);
    return step;
  }

  /**
   * A tie-line's voltages fix its flows, so some combinations of duals move no area, and keep their
   * first values for ever. This removes them: Δλ ≈ −ε(S + ε)⁻¹λ, with ε = `IDLE`.
   */
  withoutIdleDuals(
    point: Float64Array,
    sensitivities: readonly Float64Array[],
  ): Float64Array | undefined {
    const pull = point.map((x, k) => (k % 2 === 0 ? 0 : -IDLE * x));
    const step = this.step(pull, sensitivities, IDLE);
    return step && point.map((x, k) => (k % 2 === 0 ? x : x + step[k]));
  }

  private analyse(sensitivities: readonly Float64Array[]): NonNullable<Coordination['system']> {
    const { size } = this;
    const [rows, columns]: number[][] = [[], []];
    this.eachEntry(sensitivities, 0, (row, column) => {
      rows.push(row);
      columns.push(column);
    });
    const pattern = { size, rows: Int32Array.from(rows), columns: Int32Array.from(columns) };
    const groups = Int32Array.from({ length: size }, (_, unknown) => unknown >> 1);
    return { ldl: new SparseLdl(pattern, { groups }), entries: new Float64Array(rows.length) };
  }

  /** One triangle of diag(1 + τ, −τ) − ½ Σ BᵀSB, where B takes a step to an area's Δz ∓ Δλ. */
  private eachEntry(
    sensitivities: readonly Float64Array[],
    damping: number,
    visit: (row: number, column: number, value: number) => void,
  ): void {
    for (let k = 0; k < this.size; k++) visit(k, k, k % 2 === 0 ? 1 + damping : -damping);
    this.sides.forEach(({ pairs, signs }, area) => {
      let at = 0;
      pairs.forEach((pair, i) => {
        for (let j = 0; j <= i; j++) {
          const half = sensitivities[area][at++] / 2;
          const [row, column] = [2 * pair, 2 * pairs[j]];
          visit(row, column, -half);
          visit(row + 1, column + 1, -half * signs[i] * signs[j]);
          visit(row + 1, column, half * signs[i]);
          if (j < i) visit(row, column + 1, half * signs[j]);
        }
      });
    });
  }
}
