/** The voltages that an AC power flow starts from. */
import { RADIANS_PER_DEGREE } from '../../shared/grid/network/units.js';
import { sumOf } from '../../shared/support/collections.js';
import type { AcState } from './ac-state.js';
import { DcModel, LINEARIZATIONS } from './dc.js';
import { factorReduced } from './grid.js';
import type { STARTS } from './options.js';

export type StartName = (typeof STARTS)[number];
export type Start = (state: AcState) => void;

/** The starts to try, in order. Angles that are all alike show that a case was never solved. */
export function startsFor(name: StartName, { grid }: AcState): Start[] {
  if (name !== 'auto') return [{ case: fromCase, flat, dc: fromDc }[name]];
  const { buses } = grid.network;
  return buses.some(({ va }) => va !== buses[0].va) ? [fromCase, fromDc] : [fromDc, fromCase];
}

export function holdSetPoints({ vm, schedule }: AcState): void {
  for (const { bus } of schedule.units) vm[bus] = schedule.setPoint(bus) ?? vm[bus];
}

function fromCase(state: AcState): void {
  state.grid.network.buses.forEach(({ vm, va }, bus) => {
    state.va[bus] = va * RADIANS_PER_DEGREE;
    state.vm[bus] = vm > 0 ? vm : 1;
  });
  holdSetPoints(state);
}

/**
 * As level as set-points, taps and phase shifters allow. Plain 1∠0 would put their differences
 * across tiny impedances, and Newton's method does not recover from that on large grids.
 */
function flat(state: AcState): void {
  setAngles(state, new Float64Array(state.grid.size));
  levelMagnitudes(state);
}

/**
 * A dispatch has a surplus that covers its losses. Sending that to the slack would twist the
 * angles around it, so the loads take it in proportion.
 */
function fromDc(state: AcState): void {
  const { grid, schedule, totals } = state;
  const injection = totals.p.map((p, bus) => p - grid.network.buses[bus].gs / grid.network.baseMva);
  const load = (bus: number): number => Math.max(0, schedule.pd[bus]);
  for (const members of grid.islands) {
    const perLoad = sumOf(members, (bus) => injection[bus]) / sumOf(members, load);
    if (Number.isFinite(perLoad)) for (const bus of members) injection[bus] -= perLoad * load(bus);
  }
  setAngles(state, injection);
  levelMagnitudes(state);
}

function setAngles({ va, schedule }: AcState, injection: Float64Array): void {
  const model = DcModel.of(schedule, LINEARIZATIONS.start);
  if (model) va.set(model.angles(injection));
  else va.fill(0);
}

/** Minimizes the sum of (vm[from]/tap − vm[to])² / |z|, with the regulated buses held. */
function levelMagnitudes(state: AcState): void {
  const { grid, vm, totals } = state;
  vm.fill(1);
  holdSetPoints(state);
  const gradient = new Float64Array(grid.size);
  const hessian = grid.assemble((k) => {
    const { r, x, tap } = grid.network.branches[k];
    const weight = 1 / Math.hypot(r, x);
    const drop = vm[grid.from[k]] / tap - vm[grid.to[k]];
    gradient[grid.from[k]] += (weight * drop) / tap;
    gradient[grid.to[k]] -= weight * drop;
    return [weight / tap ** 2, -weight / tap, -weight / tap, weight];
  });
  const solve = factorReduced(grid, hessian, (bus) => totals.regulated[bus] === 1);
  if (solve === undefined) return;
  solve(gradient);
  gradient.forEach((step, bus) => (vm[bus] -= step));
}
