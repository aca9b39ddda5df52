/** The constraint families. Each gives one residual per component: per unit, or radians. */
import type { Branch, Generator } from '../network/network.js';
import type { ModelName } from '../network/solution.js';
import { RADIANS_PER_DEGREE } from '../network/units.js';
import { type Complex, hasVoltages, isRelaxation, voltagePart } from './flows.js';
import type { OperatingPoint } from './operating-point.js';

export type ComponentKind = 'bus' | 'generator' | 'branch' | 'dc_line';

interface Family {
  component: ComponentKind;
  appliesTo(model: ModelName): boolean;
  residuals(point: OperatingPoint): ArrayLike<number>;
}

const always = (): boolean => true;

/** Distance from `value` to the interval. */
const outside = (value: number, low: number, high: number): number =>
  Math.max(0, low - value, value - high);

function voltageLimits({ network, buses, model }: OperatingPoint): number[] {
  return network.buses.map((bus, k) =>
    outside(voltagePart(buses[k], 'vm', model), bus.vmin, bus.vmax),
  );
}

/** Lifts a rule in MW or MVAr on one generator to a family. */
function perGenerator(rule: (gen: Generator, pg: number, qg: number) => number) {
  return ({ network, generators }: OperatingPoint): number[] =>
    network.generators.map(
      (gen, k) => rule(gen, generators[k].pg, generators[k].qg ?? 0) / network.baseMva,
    );
}

/** Reactive output beyond the two sloped lines. */
function beyondCapability({ capability: curve }: Generator, pg: number, qg: number): number {
  if (curve === undefined || curve.pc1 === curve.pc2) return 0;
  const along = (pg - curve.pc1) / (curve.pc2 - curve.pc1);
  return outside(
    qg,
    curve.qc1min + along * (curve.qc2min - curve.qc1min),
    curve.qc1max + along * (curve.qc2max - curve.qc1max),
  );
}

/** A dispatchable load keeps the ratio of its one nonzero reactive limit to `pmin`. */
function offPowerFactor({ pmin, pmax, qmin, qmax }: Generator, pg: number, qg: number): number {
  const hasRatio = pmin < 0 && pmax === 0 && (qmin === 0 || qmax === 0);
  const ratio = (qmin + qmax) / pmin;
  return hasRatio && Number.isFinite(ratio) ? Math.abs(qg - pg * ratio) : 0;
}

function thermalLimits({ network, branches }: OperatingPoint): number[] {
  return branches.map(({ from, to }, k) => {
    const flow = Math.sqrt(Math.max(from.re ** 2 + from.im ** 2, to.re ** 2 + to.im ** 2));
    return Math.max(0, flow - network.branches[k].rateA / network.baseMva);
  });
}

/** Degrees. `dc`, `soc` and `qc` follow PowerModels: a limit of 90° or more becomes 60°. */
function angleRange({ angmin, angmax }: Branch, model: ModelName): [number, number] {
  if (model !== 'dc' && !isRelaxation(model)) return [angmin, angmax];
  return [angmin <= -90 ? -60 : angmin, angmax >= 90 ? 60 : angmax];
}

function angleLimits({ network, branches, model }: OperatingPoint): number[] {
  return branches.map(
    ({ angle = 0 }, k) =>
      outside(angle, ...angleRange(network.branches[k], model)) * RADIANS_PER_DEGREE,
  );
}

/** Kirchhoff's current law, on the recomputed flows: `re` for active power, `im` for reactive. */
function imbalance(point: OperatingPoint, part: keyof Complex): Float64Array {
  const { network, busIndex, model } = point;
  const base = network.baseMva;
  const active = part === 're';
  const surplus = Float64Array.from(network.buses, (bus, k) => {
    const squared = hasVoltages(model) ? voltagePart(point.buses[k], 'vm', model) ** 2 : 1;
    return (active ? -bus.pd - bus.gs * squared : -bus.qd + bus.bs * squared) / base;
  });
  const inject = (bus: number, power: number): void => {
    surplus[busIndex.get(bus) ?? -1] += power;
  };
  point.generators.forEach(({ pg, qg = 0 }, k) => {
    inject(network.generators[k].bus, (active ? pg : qg) / base);
  });
  point.dcLines.forEach(({ pf, pt, qf = 0, qt = 0 }, k) => {
    inject(network.dcLines[k].from, (active ? -pf : qf) / base);
    inject(network.dcLines[k].to, (active ? pt : qt) / base);
  });
  point.branches.forEach(({ from, to }, k) => {
    inject(network.branches[k].from, -from[part]);
    inject(network.branches[k].to, -to[part]);
  });
  return surplus.map(Math.abs);
}

/** The largest gap between a reported flow and the one that the voltages imply. */
function ohmsLaw({ network, branches, reportedFlows, model }: OperatingPoint): number[] {
  const gap = (reported: number | undefined, implied: number): number =>
    reported === undefined ? 0 : Math.abs(reported / network.baseMva - implied);
  return branches.map(({ from, to }, k) => {
    const flow = reportedFlows[k];
    const active = Math.max(gap(flow?.pf, from.re), gap(flow?.pt, to.re));
    if (!hasVoltages(model)) return active;
    return Math.max(active, gap(flow?.qf, from.im), gap(flow?.qt, to.im));
  });
}

/** wr² + wi² ≤ vm[from]² · vm[to]². */
function cone({ network, branches, buses, busIndex, model }: OperatingPoint): number[] {
  const vm = (id: number): number => voltagePart(buses[busIndex.get(id) ?? -1], 'vm', model);
  return branches.map(({ product = { re: 0, im: 0 } }, k) => {
    const { from, to } = network.branches[k];
    return Math.max(0, product.re ** 2 + product.im ** 2 - (vm(from) * vm(to)) ** 2);
  });
}

/** Branches between the same two buses share one voltage product: each against the first. */
function parallelProducts({ network, branches }: OperatingPoint): number[] {
  const firstOfPair = new Map<string, Complex>();
  return branches.map(({ product = { re: 0, im: 0 } }, k) => {
    const { from, to } = network.branches[k];
    const pair = from < to ? `${from} ${to}` : `${to} ${from}`;
    const own = from < to ? product : { re: product.re, im: -product.im };
    const first = firstOfPair.get(pair) ?? own;
    firstOfPair.set(pair, first);
    return Math.hypot(own.re - first.re, own.im - first.im);
  });
}

function dcLineLimits({ network, dcLines, model }: OperatingPoint): number[] {
  return dcLines.map(({ pf, qf = 0, qt = 0 }, k) => {
    const line = network.dcLines[k];
    const reactive = hasVoltages(model)
      ? Math.max(outside(qf, line.qminFrom, line.qmaxFrom), outside(qt, line.qminTo, line.qmaxTo))
      : 0;
    return Math.max(outside(pf, line.pmin, line.pmax), reactive) / network.baseMva;
  });
}

function dcLineLosses({ network, dcLines }: OperatingPoint): number[] {
  return dcLines.map(({ pf, pt }, k) => {
    const { loss0, loss1 } = network.dcLines[k];
    return Math.abs(pf - pt - loss0 - loss1 * pf) / network.baseMva;
  });
}

const family = (
  component: ComponentKind,
  appliesTo: Family['appliesTo'],
  residuals: Family['residuals'],
): Family => ({ component, appliesTo, residuals });

const beyondActiveLimits = (gen: Generator, pg: number): number => outside(pg, gen.pmin, gen.pmax);
const beyondReactiveLimits = (gen: Generator, _pg: number, qg: number): number =>
  outside(qg, gen.qmin, gen.qmax);

export const FAMILIES = {
  voltage: family('bus', hasVoltages, voltageLimits),
  active_generation: family('generator', always, perGenerator(beyondActiveLimits)),
  reactive_generation: family('generator', hasVoltages, perGenerator(beyondReactiveLimits)),
  capability: family('generator', hasVoltages, perGenerator(beyondCapability)),
  power_factor: family('generator', hasVoltages, perGenerator(offPowerFactor)),
  thermal: family('branch', always, thermalLimits),
  angle: family('branch', (model) => model !== 'nfa', angleLimits),
  active_balance: family('bus', always, (point) => imbalance(point, 're')),
  reactive_balance: family('bus', hasVoltages, (point) => imbalance(point, 'im')),
  ohm: family('branch', always, ohmsLaw),
  cone: family('branch', isRelaxation, cone),
  parallel: family('branch', isRelaxation, parallelProducts),
  dc_line_limits: family('dc_line', always, dcLineLimits),
  dc_line_loss: family('dc_line', always, dcLineLosses),
};

export type FamilyName = keyof typeof FAMILIES;
