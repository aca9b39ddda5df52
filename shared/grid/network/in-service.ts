import type { Branch, DcLine, Network } from './network.js';

/** The part of a network that carries power. The components are shared, not copied. */
export function inService(network: Network): Network {
  const buses = network.buses.filter((bus) => bus.type !== 'isolated');
  const live = new Set(buses.map((bus) => bus.id));
  const connects = (line: Branch | DcLine): boolean =>
    line.inService && live.has(line.from) && live.has(line.to);
  return {
    name: network.name,
    baseMva: network.baseMva,
    buses,
    generators: network.generators.filter((gen) => gen.inService && live.has(gen.bus)),
    branches: network.branches.filter(connects),
    dcLines: network.dcLines.filter(connects),
  };
}
