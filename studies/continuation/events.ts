/** Events along the curve. Each has a margin, negative until the event, whose zero is located. */
import type { AcState } from '../power-flow/ac-state.js';
import { reactiveExcess, regulatedBuses } from '../power-flow/reactive-limits.js';
import type { Unit } from '../power-flow/schedule.js';
import type { Curve, CurvePoint } from './curve.js';
import type { ContinuationStep } from './stepper.js';
import type { Limit } from './types.js';

/** Buses and branches are positions in the grid. */
export type Subject =
  | { type: 'p_limit'; unit: Unit }
  | { type: 'q_limit' | 'v_limit'; bus: number }
  | { type: 'flow_limit'; branch: number }
  | { type: 'nose' | 'target' | 'full_curve' };

/** `margin` reads the state, which must be evaluated at `point`. */
export type Watch = Subject & { margin(point: CurvePoint): number };

/** Per unit. */
export const EVENT_TOLERANCE = 1e-7;
const MAX_TRIALS = 60;

export function limitWatches(state: AcState, limit: Limit): Watch[] {
  const { buses, branches, baseMva } = state.grid.network;
  const { vm, va } = state;
  switch (limit) {
    case 'p':
      return state.schedule.units.map((unit) => {
        const pmax = (unit.generator?.pmax ?? Infinity) / baseMva;
        return { type: 'p_limit', unit, margin: () => state.activeOutput(unit) - pmax };
      });
    case 'q':
      return regulatedBuses(state).map((bus) => ({
        type: 'q_limit',
        bus,
        margin: () => reactiveExcess(state, bus).excess,
      }));
    case 'v':
      return buses.map(({ vmin, vmax }, bus) => ({
        type: 'v_limit',
        bus,
        margin: () => Math.max(vmin - vm[bus], vm[bus] - vmax),
      }));
    case 'flow':
      return branches.map(({ rateA }, branch) => ({
        type: 'flow_limit',
        branch,
        margin: () => {
          const { pf, qf, pt, qt } = state.admittance.flow(branch, vm, va);
          return Math.sqrt(Math.max(pf * pf + qf * qf, pt * pt + qt * qt)) - rateA / baseMva;
        },
      }));
  }
}

export const marginsAt = (watches: readonly Watch[], point: CurvePoint): number[] =>
  watches.map((watch) => watch.margin(point));

interface Bound {
  length: number;
  point: CurvePoint;
  margins: number[];
  /** Halves each time that the other bound moves twice in a row (the Illinois rule). */
  weight: number;
}

/**
 * Shortens a step to its first event, by false position on all margins at once. Gives the point,
 * where it leaves the state, and the events there; undefined if the corrector fails on the way.
 */
export function firstEvents(
  curve: Curve,
  step: ContinuationStep,
  watches: readonly Watch[],
  marginsBefore: number[],
): { point: CurvePoint; events: Watch[] } | undefined {
  const passedAt = (margins: number[]): number[] =>
    margins.flatMap((margin, k) => (margin > EVENT_TOLERANCE ? [k] : []));
  const bound = (length: number, point: CurvePoint): Bound => {
    return { length, point, margins: marginsAt(watches, point), weight: 1 };
  };
  let before: Bound = { length: 0, point: step.from, margins: marginsBefore, weight: 1 };
  let after = bound(step.length, step.end);
  let latest: Bound | undefined;
  for (let trial = 0; trial < MAX_TRIALS; trial++) {
    const passed = passedAt(after.margins);
    if (passed.length === 0) return { point: step.end, events: [] };
    const isNarrow = after.length - before.length < 1e-10 * step.length;
    const reached = passed.filter((k) => isNarrow || before.margins[k] >= -EVENT_TOLERANCE);
    if (reached.length > 0) {
      curve.state.x.set(before.point.x);
      curve.state.evaluate();
      return { point: before.point, events: reached.map((k) => watches[k]) };
    }
    const share = passed.reduce((least, k) => {
      const below = -before.margins[k] * before.weight;
      return Math.min(least, below / (below + after.margins[k] * after.weight));
    }, 1);
    const length = before.length + share * (after.length - before.length);
    const point = curve.step(step.from, length, step.rule);
    if (point === undefined) return undefined;
    const next = bound(length, point);
    if (passedAt(next.margins).length > 0) {
      if (latest === after) before.weight /= 2;
      latest = after = next;
    } else {
      if (latest === before) after.weight /= 2;
      latest = before = next;
    }
  }
  return undefined;
}
