import { InputError } from '../../shared/support/errors.js';
import type { Network } from '../../shared/grid/network/network.js';

/** How one step differs from the case. A value replaces the case's, and no factor applies to it. */
export interface TimeStep {
  /** Multiplies every `pd` and `qd`. */
  loadFactor?: number;
  /** Multiplies every `pg`. */
  generationFactor?: number;
  /** MW and MVAr by bus id. */
  pd?: ReadonlyMap<number, number>;
  qd?: ReadonlyMap<number, number>;
  /** MW and per unit by generator id. */
  pg?: ReadonlyMap<number, number>;
  vg?: ReadonlyMap<number, number>;
}

function checkValues(
  step: TimeStep,
  quantities: ('pd' | 'qd' | 'pg' | 'vg')[],
  components: readonly { id: number }[],
  noun: string,
): void {
  let known: Set<number> | undefined;
  for (const quantity of quantities) {
    for (const [id, value] of step[quantity] ?? []) {
      known ??= new Set(components.map((component) => component.id));
      if (!known.has(id)) {
        throw new InputError(
          `cannot set ${quantity} of ${noun} ${id}: the case has none in service`,
        );
      }
      if (!Number.isFinite(value) || (quantity === 'vg' && value <= 0)) {
        throw new InputError(`cannot set ${quantity} of ${noun} ${id} to ${value}`);
      }
    }
  }
}

export function checkTimeStep(network: Network, step: TimeStep): void {
  const { loadFactor = 1, generationFactor = 1 } = step;
  if (!Number.isFinite(loadFactor) || !Number.isFinite(generationFactor)) {
    throw new InputError('the factors of a time step must be finite numbers');
  }
  checkValues(step, ['pd', 'qd'], network.buses, 'bus');
  checkValues(step, ['pg', 'vg'], network.generators, 'generator');
}

export function applyTimeStep(network: Network, step: TimeStep): Network {
  checkTimeStep(network, step);
  const { loadFactor = 1, generationFactor = 1 } = step;
  return {
    ...network,
    buses: network.buses.map((bus) => ({
      ...bus,
      pd: step.pd?.get(bus.id) ?? bus.pd * loadFactor,
      qd: step.qd?.get(bus.id) ?? bus.qd * loadFactor,
    })),
    generators: network.generators.map((gen) => ({
      ...gen,
      pg: step.pg?.get(gen.id) ?? gen.pg * generationFactor,
      vg: step.vg?.get(gen.id) ?? gen.vg,
    })),
  };
}
