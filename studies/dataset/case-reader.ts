/** The network and loads that a PGLearn `case.json` describes. Ids are positions, from 1. */
import { z } from 'zod';
import { readBytes } from '../../shared/support/source.js';
import { JsonDocument } from '../../shared/support/json-document.js';
import type { Branch, Bus, Generator, Network } from '../../shared/grid/network/network.js';
import { RADIANS_PER_DEGREE } from '../../shared/grid/network/units.js';
import { applyScenario, type Load } from '../scenarios/scenario.js';

const count = z.int().nonnegative();
const limit = z.union([z.number(), z.literal([Infinity, -Infinity])]);

const sizesSchema = z.object({ data: z.object({ N: count, E: count, G: count, L: count }) });

/** Every array has the length of its table, and every index lies within the table it points to. */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- zod infers the type
function dataSchema({ N, E, G, L }: z.infer<typeof sizesSchema>['data']) {
  const each = <Name extends string, Item extends z.ZodType>(
    length: number,
    item: Item,
    ...names: Name[]
  ): Record<Name, z.ZodArray<Item>> =>
    Object.fromEntries(names.map((name) => [name, z.array(item).length(length)])) as Record<
      Name,
      z.ZodArray<Item>
    >;
  const index = (size: number): z.ZodInt => z.int().min(1).max(size);
  return z.object({
    case: z.string(),
    base_mva: z.number().positive(),
    ref_bus: index(N),
    ...each(N, z.number(), 'vnom', 'gs', 'bs'),
    ...each(N, limit, 'vmin', 'vmax'),
    ...each(N, z.array(index(G)), 'bus_gens'),
    ...each(N, z.array(index(L)), 'bus_loads'),
    ...each(L, z.number(), 'pd', 'qd'),
    ...each(G, limit, 'pgmin', 'pgmax', 'qgmin', 'qgmax'),
    ...each(G, z.number(), 'c0', 'c1', 'c2'),
    ...each(E, index(N), 'bus_fr', 'bus_to'),
    ...each(E, z.number(), 'g', 'b', 'gff', 'gft', 'gtt', 'bff', 'bft', 'btt'),
    ...each(E, limit, 'smax', 'dvamin', 'dvamax'),
  });
}

type Data = z.infer<ReturnType<typeof dataSchema>>;

/** Everything is in service: each sample says what is out. */
export async function readPglearnCase(file: string): Promise<{ network: Network; loads: Load[] }> {
  const document = new JsonDocument((await readBytes(file)).toString(), file);
  const sizes = document.parse(sizesSchema).data;
  const { data } = document.parse(z.object({ data: dataSchema(sizes) }));
  const busOfEach = (key: 'bus_gens' | 'bus_loads', size: number): number[] => {
    const owners = new Array<number>(size).fill(0);
    data[key].forEach((members, k) => members.forEach((member) => (owners[member - 1] = k + 1)));
    if (!owners.includes(0) && data[key].flat().length === size) return owners;
    throw document.error(['data', key], `must name each of the ${size} once`);
  };
  const shorted = data.g.findIndex(
    (g, e) => (g === 0 && data.b[e] === 0) || (data.gft[e] === 0 && data.bft[e] === 0),
  );
  if (shorted >= 0)
    throw document.error(['data', 'b', shorted], 'belongs to a branch with no admittance');

  const base = data.base_mva;
  const loads = busOfEach('bus_loads', sizes.L).map((bus, k) => ({
    bus,
    pd: data.pd[k] * base,
    qd: data.qd[k] * base,
  }));
  const unloaded: Network = {
    name: data.case,
    baseMva: base,
    buses: data.vnom.map((_, k) => busOf(data, k)),
    generators: busOfEach('bus_gens', sizes.G).map((bus, k) => generatorOf(data, k, bus)),
    branches: data.g.map((_, k) => branchOf(data, k)),
    dcLines: [],
  };
  return { network: applyScenario(unloaded, { loads, outages: [] }), loads };
}

function busOf(data: Data, k: number): Bus {
  const usual = data.bus_gens[k].length > 0 ? 'pv' : 'pq';
  return {
    id: k + 1,
    type: data.ref_bus === k + 1 ? 'reference' : usual,
    ...{ pd: 0, qd: 0, area: 1, zone: 1, vm: 1, va: 0 },
    gs: data.gs[k] * data.base_mva,
    bs: data.bs[k] * data.base_mva,
    baseKv: data.vnom[k],
    vmin: data.vmin[k],
    vmax: data.vmax[k],
  };
}

function generatorOf(data: Data, k: number, bus: number): Generator {
  const base = data.base_mva;
  const coefficients = [data.c0[k], data.c1[k] / base, data.c2[k] / base ** 2];
  return {
    ...{ id: k + 1, bus, inService: true, pg: 0, qg: 0, vg: 1, mbase: base },
    pmin: data.pgmin[k] * base,
    pmax: data.pgmax[k] * base,
    qmin: data.qgmin[k] * base,
    qmax: data.qgmax[k] * base,
    cost: { kind: 'polynomial', coefficients },
  };
}

/** The transformer follows from `conj(T) = −y / yft`, and the shunts from the diagonal. */
function branchOf(data: Data, k: number): Branch {
  const [g, b, gft, bft] = [data.g[k], data.b[k], data.gft[k], data.bft[k]];
  const tap = Math.hypot(g, b) / Math.hypot(gft, bft);
  const shift = Math.atan2(b * gft - g * bft, -(g * gft + b * bft)) / RADIANS_PER_DEGREE;
  return {
    ...{ id: k + 1, from: data.bus_fr[k], to: data.bus_to[k], inService: true },
    ...{ r: g / (g * g + b * b), x: -b / (g * g + b * b) },
    ...{ tap, shift, transformer: tap !== 1 || shift !== 0 },
    ...{ gFrom: data.gff[k] * tap ** 2 - g, bFrom: data.bff[k] * tap ** 2 - b },
    ...{ gTo: data.gtt[k] - g, bTo: data.btt[k] - b },
    ...{ rateA: data.smax[k] * data.base_mva, rateB: Infinity, rateC: Infinity },
    angmin: data.dvamin[k] / RADIANS_PER_DEGREE,
    angmax: data.dvamax[k] / RADIANS_PER_DEGREE,
  };
}
