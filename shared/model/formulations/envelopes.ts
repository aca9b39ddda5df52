/** Convex envelopes of the nonlinear terms of the AC equations. Angles lie within ±90°. */
import {
  type ProblemBuilder,
  product,
  type Term,
  times,
} from '../../numerics/solver/problem-builder.js';
import type { Variable } from '../../numerics/solver/problem.js';
import { cosineRange, productRange, type Range, sineRange } from './bus-pairs.js';

export interface Bounded extends Range {
  variable: Variable;
}

/** Ties `square` to `x²`: above the parabola and below its chord. */
export function squareEnvelope(
  model: ProblemBuilder,
  id: number,
  { variable: x, lower, upper }: Bounded,
  square: Variable,
): void {
  model.limit('envelope_w', id, 0, [times(1, square), product(-1, x, x)], Infinity);
  const chord = [times(1, square), times(-(lower + upper), x)];
  model.limit('envelope_w', id, -Infinity, chord, -lower * upper);
}

/** The envelopes of one bus pair, whose variables all join one pivot group. */
export class Envelopes {
  constructor(
    private readonly model: ProblemBuilder,
    private readonly id: number,
    private readonly group: number,
  ) {}

  /** McCormick's four planes around `result = a · b`. */
  tieProduct(result: Variable, a: Bounded, b: Bounded): void {
    const plane = (atA: number, atB: number): Term[] => [
      times(1, result),
      times(-atA, b.variable),
      times(-atB, a.variable),
    ];
    this.atLeast(plane(a.lower, b.lower), -a.lower * b.lower);
    this.atLeast(plane(a.upper, b.upper), -a.upper * b.upper);
    this.atMost(plane(a.lower, b.upper), -a.lower * b.upper);
    this.atMost(plane(a.upper, b.lower), -a.upper * b.lower);
  }

  product(name: string, a: Bounded, b: Bounded): Bounded {
    const result = this.variable(name, productRange(a, b));
    this.tieProduct(result.variable, a, b);
    return result;
  }

  /** Below the parabola through the ends of the symmetric range, and above the chord. */
  cosine(angle: Bounded): Bounded {
    const cs = this.variable('cs', cosineRange(angle));
    const reach = Math.max(-angle.lower, angle.upper);
    const curvature = reach > 0 ? (1 - Math.cos(reach)) / reach ** 2 : 0;
    this.atMost([times(1, cs.variable), product(curvature, angle.variable, angle.variable)], 1);
    this.atLeast(...chord(cs, angle, Math.cos));
    return cs;
  }

  /** Between the tangents at half the reach; on one side of zero, a chord replaces one. */
  sine(angle: Bounded): Bounded {
    const si = this.variable('si', sineRange(angle));
    const half = Math.max(-angle.lower, angle.upper) / 2;
    const tangent = [times(1, si.variable), times(-Math.cos(half), angle.variable)];
    const offset = Math.sin(half) - half * Math.cos(half);
    if (angle.upper > 0) this.atMost(tangent, offset);
    else this.atMost(...chord(si, angle, Math.sin));
    if (angle.lower < 0) this.atLeast(tangent, -offset);
    else this.atLeast(...chord(si, angle, Math.sin));
    return si;
  }

  private variable(name: string, range: Range): Bounded {
    const variable = this.model.variable(name, this.id, { ...range, group: this.group });
    return { ...range, variable };
  }

  private atLeast(terms: Term[], lower: number): void {
    this.model.limit('envelope', this.id, lower, terms, Infinity);
  }

  private atMost(terms: Term[], upper: number): void {
    this.model.limit('envelope', this.id, -Infinity, terms, upper);
  }
}

/** The line `y − slope · x = intercept` through `f` at both ends of the range of `x`. */
function chord(y: Bounded, x: Bounded, f: (angle: number) => number): [Term[], number] {
  const slope = x.upper > x.lower ? (f(x.upper) - f(x.lower)) / (x.upper - x.lower) : 0;
  return [[times(1, y.variable), times(-slope, x.variable)], f(x.lower) - slope * x.lower];
}
