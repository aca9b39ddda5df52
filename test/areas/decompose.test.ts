import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { assignAreas, decompose, InputError, readCase } from '../../dist/index.js';
import {
  areaFromJson,
  areaToJson,
  boundaryFromJson,
  boundaryToJson,
} from '../../dist/shared/grid/areas/area-file.js';
import { DC_LINK, THREE_AREAS } from '../support/examples.js';

const network = await readCase(THREE_AREAS);
const ids = (rows) => rows.map((row) => row.id);
const pairs = network.buses.map((bus) => [bus.id, bus.area]);

describe('assigning areas', () => {
  test('takes a column, a count, a map or pairs, and keeps the ids', () => {
    expect([...assignAreas(network).values()]).toEqual([1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3]);
    expect(new Set(assignAreas(network, 'zone').values())).toEqual(new Set([1, 2]));
    expect(new Set(assignAreas(network, 4).values()).size).toBe(4);
    const renamed = pairs.map(([bus, area]) => [bus, [0, ' North ', '70'][area - 1]]);
    for (const choice of [renamed, new Map(renamed)]) {
      const { boundary } = decompose(network, assignAreas(network, choice));
      expect(boundary.areas).toEqual([0, 70, 'North']);
    }
  });

  test.each([
    [pairs.slice(0, 10), 'no area for buses 11, 12'],
    [[...pairs, [99, 1]], 'names bus 99, which the case does not have'],
    [[...pairs, [1, 2]], 'bus 1 is in both area 1 and area 2'],
    [[[1, 1.5]], 'the area of bus 1 must be a whole number or a name'],
    [[['1', 1]], 'is not a [bus number, area] pair'],
    [{ 1: 1 }, 'a Map or [bus, area] pairs'],
    ['region', 'a Map or [bus, area] pairs'],
  ])('refuses bad choice %#', (choice, message) => {
    expect(() => assignAreas(network, choice)).toThrow(InputError);
    expect(() => assignAreas(network, choice)).toThrow(message);
  });

  test('needs no area for an isolated bus, nor for the star point of a transformer', () => {
    const buses = [
      ...network.buses,
      { ...network.buses[2], id: 13, type: 'isolated' },
      { ...network.buses[2], id: 14, extra: { star_point_of: '5-1-9' } },
    ];
    const partition = assignAreas({ ...network, buses }, pairs);
    expect([partition.has(13), partition.get(14)]).toEqual([false, 2]);
  });
});

describe('decomposing', () => {
  test('gives an area its own equipment, its tie-lines and their far ends', () => {
    const { areas, boundary } = decompose(network, assignAreas(network));
    expect(ids(areas[1].network.buses)).toEqual([5, 6, 7, 8, 3, 11, 12]);
    expect(ids(areas[1].network.generators)).toEqual([3, 4]);
    expect(ids(areas[1].network.branches)).toEqual([5, 6, 7, 8, 13, 15, 16]);
    expect(areas[1].virtualGenerators).toEqual([
      { bus: 3, area: 1 },
      { bus: 11, area: 3 },
      { bus: 12, area: 3 },
    ]);
    expect(ids(boundary.branches)).toEqual([13, 14, 15, 16]);
    expect(ids(boundary.buses)).toEqual([3, 4, 5, 7, 8, 9, 11, 12]);
  });

  test('nothing of another area but its voltage limits reaches an area or the boundary', () => {
    const secret = { name: 'secret', extra: { owner: 'secret' } };
    const figures = { pd: 7, qd: 7, gs: 7, bs: 7, vm: 1.007, va: 7, baseKv: 7, zone: 7 };
    const changed = {
      ...network,
      extensions: { note: 'secret' },
      buses: network.buses.map((bus) => (bus.area === 2 ? bus : { ...bus, ...figures, ...secret })),
      generators: network.generators.map((gen) =>
        [3, 4].includes(gen.id) ? gen : { ...gen, pmax: 777, ...secret },
      ),
      branches: network.branches.map((line) => ({ ...line, extra: secret.extra })),
    };
    const [before, after] = [network, changed].map((grid) => decompose(grid, new Map(pairs)));
    expect(after.areas[1]).toStrictEqual(before.areas[1]);
    expect(after.boundary).toStrictEqual(before.boundary);
  });

  test('only the from area knows the cost of a DC tie-line', async () => {
    const grid = await readCase(DC_LINK);
    const { areas, boundary } = decompose(grid, assignAreas(grid));
    const copies = [areas[0].network, areas[1].network, boundary].map((part) => part.dcLines[0]);
    expect(copies.map((line) => 'cost' in line)).toEqual([true, false, false]);
  });

  test('any partition gives each component one owner, and survives its files exactly', () => {
    const areaId = fc.constantFrom(0, 1, -4, 9, 'a', '__proto__', 'x "y"\n');
    const property = fc.property(fc.array(areaId, { minLength: 12, maxLength: 12 }), (owners) => {
      const partition = assignAreas(
        network,
        owners.map((area, k) => [k + 1, area]),
      );
      const { areas, boundary } = decompose(network, partition);
      const total = (count) => areas.reduce((sum, area) => sum + count(area), 0);
      const cut = network.branches.filter(({ from, to }) => owners[from - 1] !== owners[to - 1]);
      expect(boundary.branches).toEqual(cut);
      expect(total((area) => area.network.buses.length - area.virtualGenerators.length)).toBe(12);
      expect(total((area) => area.network.generators.length)).toBe(6);
      expect(total((area) => area.network.branches.length)).toBe(16 + cut.length);
      for (const area of areas) expect(areaFromJson(areaToJson(area))).toEqual(area);
      expect(boundaryFromJson(boundaryToJson(boundary))).toEqual(boundary);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});
