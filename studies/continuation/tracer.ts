import type { AcState } from '../power-flow/ac-state.js';
import { Curve, type CurvePoint, lambdaOf } from './curve.js';
import { EVENT_TOLERANCE, firstEvents, limitWatches, marginsAt, type Watch } from './events.js';
import { applyEvent } from './limits.js';
import { Stepper, type StepSettings } from './stepper.js';
import type {
  ContinuationEvent,
  ContinuationOptions,
  ContinuationPoint,
  ContinuationTrace,
  Limit,
} from './types.js';

export interface TraceSettings extends StepSettings, Pick<ContinuationOptions, 'onPoint'> {
  stopAt: 'nose' | 'full' | number;
  limits: readonly Limit[];
  tolerance: number;
  maxSteps: number;
}

export type TraceEnd = Pick<ContinuationTrace, 'status' | 'stop' | 'reason'>;

const STALLED: TraceEnd = { status: 'stalled', reason: 'the corrector found no next point' };
const MAX_LAMBDA = 1e6;

/** Follows the curve from a solved base case, event by event, and leaves `state` at its end. */
export class Tracer {
  readonly points: ContinuationPoint[] = [];
  readonly events: ContinuationEvent[] = [];
  /** The λ at which a limit first made the voltages unstable without ending the trace. */
  unstableFrom = Infinity;
  private readonly curve: Curve;
  private readonly loadBuses: number[];
  private point: CurvePoint;
  private isRising = true;
  private baseOrientation = 1;

  constructor(
    private readonly state: AcState,
    private readonly settings: TraceSettings,
  ) {
    this.curve = new Curve(state, settings.tolerance);
    this.point = { x: state.x.slice(), tangent: new Float64Array(state.x.length) };
    this.loadBuses = [...state.vm.keys()].filter((bus) => !state.totals.regulated[bus]);
  }

  run(): TraceEnd {
    const ending = this.follow();
    this.state.x.set(this.point.x);
    this.state.evaluate();
    return ending;
  }

  private follow(): TraceEnd {
    const { curve, settings } = this;
    const start = curve.start();
    if (start === undefined) return this.arrive([]) ?? STALLED;
    this.point = start;
    this.baseOrientation = curve.orientation(start);
    const stepper = new Stepper(curve, settings);
    let reached = this.watches().filter((watch) => watch.margin(start) > EVENT_TOLERANCE);
    for (let steps = 0; ; steps++) {
      const ending = this.arrive(reached);
      if (ending) return ending;
      if (steps >= settings.maxSteps) {
        return { status: 'step_limit', reason: `reached no stop in ${steps} steps` };
      }
      if (this.state.lambda > MAX_LAMBDA) {
        return { status: 'unbounded', reason: 'the target puts no strain on the network' };
      }
      const watches = this.watches();
      const margins = marginsAt(watches, this.point);
      const step = stepper.next(this.point);
      const located = step && firstEvents(curve, step, watches, margins);
      if (located === undefined) return STALLED;
      ({ point: this.point, events: reached } = located);
    }
  }

  private watches(): Watch[] {
    const { stopAt, limits } = this.settings;
    const watches = limits.flatMap((limit) => limitWatches(this.state, limit));
    const direction = this.isRising ? 1 : -1;
    watches.push({ type: 'nose', margin: ({ tangent }) => -direction * lambdaOf(tangent) });
    if (typeof stopAt === 'number') {
      watches.push({ type: 'target', margin: ({ x }) => lambdaOf(x) - stopAt });
    }
    if (!this.isRising) watches.push({ type: 'full_curve', margin: ({ x }) => -lambdaOf(x) });
    return watches;
  }

  /** Acts on the events at the present point and records it. Gives the ending, if this is one. */
  private arrive(reached: readonly Watch[]): TraceEnd | undefined {
    const known = this.events.length;
    const ending = this.handle(reached);
    const { state } = this;
    state.x.set(this.point.x);
    const { pd, pdGrowth, network } = state.schedule;
    const load = pd.reduce((sum, base, bus) => sum + base + state.lambda * pdGrowth[bus], 0);
    const point = { lambda: state.lambda, loadMw: load * network.baseMva, vm: state.vm.slice() };
    this.points.push(point);
    const answer = this.settings.onPoint?.(point, this.events.slice(known));
    if (ending !== undefined || answer !== 'stop') return ending;
    return { status: 'converged', stop: 'callback', reason: 'stopped by the callback' };
  }

  private handle(reached: readonly Watch[]): TraceEnd | undefined {
    const { lambda } = this.state;
    for (const watch of reached) {
      const { events, end } = applyEvent(this.state, watch);
      for (const event of events) this.events.push({ ...event, lambda });
      const ending = watch.type === 'nose' ? this.turn(end) : this.stop(watch.type, end);
      if (ending) {
        this.state.scheduleChanged();
        return ending;
      }
    }
    const hasChanged = reached.some(({ type }) => type === 'p_limit' || type === 'q_limit');
    return hasChanged ? this.rejoin() : undefined;
  }

  private stop(stop: ContinuationEvent['type'], reason?: string): TraceEnd | undefined {
    return reason === undefined ? undefined : { status: 'converged', stop, reason };
  }

  private turn(reason?: string): TraceEnd | undefined {
    this.isRising = !this.isRising;
    return this.settings.stopAt === 'full' ? undefined : this.stop('nose', reason);
  }

  /**
   * A limit puts the point on another curve, which can be followed either way. The choice is
   * MATPOWER's: keep the heading, but reverse it if λ was rising and the voltages are now unstable
   * (or falling, and stable), unless some load bus's voltage was rising. If λ then turns, the limit
   * is the nose.
   */
  private rejoin(): TraceEnd | undefined {
    const before = this.point;
    const point = this.curve.restart(before);
    if (point === undefined) return STALLED;
    const { lambda, grid } = this.state;
    const isStable = this.curve.orientation(point) === this.baseOrientation;
    const allFalling = this.loadBuses.every((bus) => before.tangent[grid.size + bus] <= 0);
    const heading = allFalling && isStable !== this.isRising ? -1 : 1;
    this.point = { ...point, tangent: point.tangent.map((value) => heading * value) };
    if (lambdaOf(this.point.tangent) > 0 === this.isRising) {
      if (this.isRising && !isStable) this.unstableFrom = Math.min(this.unstableFrom, lambda);
      return undefined;
    }
    const message = 'reached the nose of the curve, which the last limit brought forward';
    this.events.push({ type: 'nose', lambda, message });
    return this.turn(message);
  }
}
