import { maxOf } from '../../shared/support/collections.js';
import { type Curve, type CurvePoint, dot, lambdaOf, predict } from './curve.js';
import type { Parameterization } from './types.js';

export interface StepSettings {
  parameterization: Parameterization;
  step: number;
  adaptive: boolean;
  /** On the change of any one angle or voltage in an adaptive step. */
  maxStep: number;
  /** The gap between prediction and solution that adaptive steps aim at. */
  stepTolerance: number;
}

/** A step taken: `end` is `curve.step(from, length, rule)`. */
export interface ContinuationStep {
  from: CurvePoint;
  end: CurvePoint;
  length: number;
  rule: Parameterization;
}

const MAX_HALVINGS = 40;
/** A tangent that turns by more than about 30° in one step may belong to another branch. */
const MIN_TANGENT_COSINE = 0.85;

const largestSize = (values: Float64Array): number => maxOf(values, Math.abs, 0);

/** Chooses the steps along a curve. */
export class Stepper {
  /** The next step: a change of λ if natural, else a length along the tangent. */
  private size: number;

  constructor(
    private readonly curve: Curve,
    private readonly settings: StepSettings,
  ) {
    this.size = settings.step;
  }

  /** Undefined if no step, however short, stays on the curve. */
  next(from: CurvePoint): ContinuationStep | undefined {
    const { parameterization, adaptive, maxStep } = this.settings;
    const longest = maxStep / largestSize(from.tangent.subarray(0, -1));
    if (parameterization === 'natural') {
      const length = this.size / Math.abs(lambdaOf(from.tangent));
      const step = length <= longest ? this.attempt(from, length, 'natural') : undefined;
      if (step) return this.adapt(step, this.size);
    }
    // λ cannot lead round the nose, so natural steps that fail go by the arc.
    const rule = parameterization === 'natural' ? 'pseudo-arc-length' : parameterization;
    let length = adaptive ? Math.min(this.size, longest) : this.size;
    for (let halvings = 0; halvings <= MAX_HALVINGS; halvings++, length /= 2) {
      const step = this.attempt(from, length, rule);
      if (step) return this.adapt(step, length);
    }
    return undefined;
  }

  private attempt(
    from: CurvePoint,
    length: number,
    rule: Parameterization,
  ): ContinuationStep | undefined {
    const end = this.curve.step(from, length, rule);
    if (end === undefined || dot(end.tangent, from.tangent) < MIN_TANGENT_COSINE) return undefined;
    const chord = end.x.map((value, k) => value - from.x[k]);
    const isAhead = dot(chord, from.tangent) >= MIN_TANGENT_COSINE * Math.sqrt(dot(chord, chord));
    return isAhead ? { from, end, length, rule } : undefined;
  }

  /** The predictor's error grows with the square of the step. */
  private adapt(step: ContinuationStep, size: number): ContinuationStep {
    if (this.settings.adaptive) {
      const error = largestSize(predict(step.from, step.length).map((x, k) => x - step.end.x[k]));
      const ratio = Math.sqrt(this.settings.stepTolerance / error);
      this.size = size * Math.min(2, Math.max(0.25, ratio));
    }
    return step;
  }
}
