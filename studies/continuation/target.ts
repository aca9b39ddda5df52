/** Where a continuation heads: injections are base + λ · (target − base). */
import { InputError } from '../../shared/support/errors.js';
import { byId } from '../../shared/grid/network/by-id.js';
import { inService } from '../../shared/grid/network/in-service.js';
import type { Bus, Generator, Network } from '../../shared/grid/network/network.js';
import { requirePositive } from '../../shared/support/option-checks.js';
import { sumOf } from '../../shared/support/collections.js';
import type { Schedule } from '../power-flow/schedule.js';

export type ContinuationTarget =
  /** The same grid with other loads, generation and DC line flows. */
  | { network: Network }
  /** Multiplies every `pd`, `qd`, `pg` and `qg`. */
  | { scale: number }
  /** `mw` more generation in one area, and `mw` more load in the other. */
  | { fromArea: number; toArea: number; mw: number };

function scaled(base: Network, factor: number): Network {
  if (!Number.isFinite(factor)) throw new InputError(`scale must be a number, not ${factor}`);
  return {
    ...base,
    buses: base.buses.map((bus) => ({ ...bus, pd: bus.pd * factor, qd: bus.qd * factor })),
    generators: base.generators.map((gen) => ({
      ...gen,
      pg: gen.pg * factor,
      qg: gen.qg * factor,
    })),
  };
}

/** Loads keep their power factor. Generators rise with their output, or if all idle, their size. */
function transferred(base: Network, fromArea: number, toArea: number, mw: number): Network {
  requirePositive({ mw });
  const areaOf = new Map(base.buses.map(({ id, area }) => [id, area]));
  const sources = base.generators.filter(({ bus }) => areaOf.get(bus) === fromArea);
  const isRunning = sources.some(({ pg }) => pg > 0);
  const weight = ({ bus, pg, pmax }: Generator): number =>
    areaOf.get(bus) === fromArea ? Math.max(0, isRunning ? pg : Math.min(pmax, 1e6)) : 0;
  const supply = sumOf(sources, weight);
  if (supply === 0) throw new InputError(`area ${fromArea} has no generator to send a transfer`);
  const receives = ({ area, pd }: Bus): boolean => area === toArea && pd > 0;
  const demand = sumOf(base.buses.filter(receives), ({ pd }) => pd);
  if (demand === 0) throw new InputError(`area ${toArea} has no load to receive a transfer`);
  const factor = 1 + mw / demand;
  return {
    ...base,
    buses: base.buses.map((bus) =>
      receives(bus) ? { ...bus, pd: bus.pd * factor, qd: bus.qd * factor } : bus,
    ),
    generators: base.generators.map((gen) => ({
      ...gen,
      pg: gen.pg + (mw * weight(gen)) / supply,
    })),
  };
}

/** The target's components in the order of the base case's. */
function aligned<T extends { id: number }>(
  base: T[],
  target: T[],
  noun: string,
  placeOf: (component: T) => string | number,
): T[] {
  const [inBase, inTarget] = [byId(base), byId(target)];
  const differs = (id: number): InputError =>
    new InputError(
      `the target must be the base case with other loads and generation, but ${noun} ${id} is not in service at the same place in both`,
    );
  for (const { id } of target) if (!inBase.has(id)) throw differs(id);
  return base.map((component) => {
    const twin = inTarget.get(component.id);
    if (twin === undefined || placeOf(twin) !== placeOf(component)) throw differs(component.id);
    return twin;
  });
}

/** The case at λ = 1. `base` holds only what is in service. */
export function targetNetwork(base: Network, target: ContinuationTarget): Network {
  if ('scale' in target) return scaled(base, target.scale);
  if ('fromArea' in target) return transferred(base, target.fromArea, target.toArea, target.mw);
  const { buses, generators, dcLines } = inService(target.network);
  return {
    ...base,
    buses: aligned(base.buses, buses, 'bus', ({ id }) => id),
    generators: aligned(base.generators, generators, 'generator', ({ bus }) => bus),
    dcLines: aligned(base.dcLines, dcLines, 'DC line', ({ from, to }) => `${from} ${to}`),
  };
}

/** Makes `schedule` grow from `base` at λ = 0 to `target` at λ = 1. */
export function setGrowth(schedule: Schedule, base: Schedule, target: Schedule): void {
  schedule.pdGrowth.set(target.pd.map((pd, bus) => pd - base.pd[bus]));
  schedule.qdGrowth.set(target.qd.map((qd, bus) => qd - base.qd[bus]));
  schedule.units.forEach((unit, k) => {
    const isSlack = unit.generator && schedule.slack[schedule.grid.islandOf[unit.bus]] === unit.bus;
    unit.pGrowth = isSlack ? 0 : target.units[k].p - base.units[k].p;
    // A unit that regulates, or did until the base case met its limit, has no reactive schedule.
    unit.qGrowth = base.units[k].regulates ? 0 : target.units[k].q - base.units[k].q;
  });
}
