import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  partitionNetwork,
  partitionQuality,
  suggestAreaCount,
} from '../../dist/shared/grid/areas/partitioner/index.js';
import { scratchFolder, tieline } from '../support/cli.js';
import { countPieces } from './pieces.js';

const range = (length, first = 0) => Array.from({ length }, (_, i) => first + i);
const line = ([from, to]) => ({ from, to, inService: true });
const path = (length, first = 0) => range(length - 1, first).map((i) => [i, i + 1]);

function grid(size, pairs, isolated = []) {
  const buses = range(size).map((id) => ({ id, type: isolated.includes(id) ? 'isolated' : 'pq' }));
  return { buses, generators: [], branches: pairs.map(line), dcLines: [] };
}

function mesh(side) {
  const across = range(side).flatMap((row) => path(side, row * side));
  return grid(side * side, [...across, ...range(side * (side - 1)).map((i) => [i, i + side])]);
}

const qualityOf = (network, count) => partitionQuality(network, partitionNetwork(network, count));

describe('partitionNetwork', () => {
  it('gives any connected graph the asked number of connected areas, the same each time', () => {
    const links = fc.array(fc.tuple(fc.nat(), fc.nat(), fc.boolean()), {
      maxLength: 150,
      size: 'max',
    });
    const property = fc.property(links, fc.nat(), (chosen, pick) => {
      const size = chosen.length + 1;
      const pairs = chosen.flatMap(([parent, other, meshed], i) => [
        [i + 1, parent % (i + 1)],
        ...(meshed ? [[i, other % size]] : []),
      ]);
      const network = grid(size, pairs);
      const count = 1 + (pick % size);
      const partition = partitionNetwork(network, count);
      expect([...partition.keys()]).toEqual(range(size));
      expect(new Set(partition.values())).toEqual(new Set(range(count, 1)));
      expect(countPieces(network, partition)).toBe(count);
      expect(partitionNetwork(network, count)).toEqual(partition);
    });
    fc.assert(property, { seed: 3, numRuns: 120 });
  });

  it('finds the bridges between four cliques', () => {
    const cliques = range(40).flatMap((i) => range(i % 10).map((j) => [i, i - 1 - j]));
    const network = grid(40, [...cliques, [0, 10], [11, 20], [21, 30]]);
    expect(qualityOf(network, 4)).toEqual({ areas: 4, edgeCut: 3, imbalance: 1 });
  });

  it('cuts a mesh nearly as well as straight lines do', () => {
    const { edgeCut, imbalance } = qualityOf(mesh(60), 9);
    expect(edgeCut).toBeLessThan(1.25 * 4 * 60);
    expect(imbalance).toBeLessThanOrEqual(1.1);
  });

  it('puts the hubs of a large cut in the later area, where ipm shares them once', () => {
    // Two meshes, and 40 hubs that each have two lines into the second and three into the first.
    const [side, size] = [20, 400];
    const sheet = mesh(side).branches.map(({ from, to }) => [from, to]);
    const hubs = range(40, 2 * size);
    const spokes = hubs.flatMap((hub, k) => [
      ...[0, 3, 6].map((step) => [hub, 10 * k + step]),
      ...[1, 5].map((step) => [hub, size + 10 * k + step]),
    ]);
    const dense = [
      ...sheet,
      ...range(size).flatMap((i) => [7, 31, 97].map((d) => [i, (i + d) % size])),
    ];
    const network = grid(2 * size + 40, [
      ...dense,
      ...dense.map(([a, b]) => [size + a, size + b]),
      ...spokes,
    ]);
    const areaOf = partitionNetwork(network, 2);
    const ties = network.branches.filter(({ from, to }) => areaOf.get(from) !== areaOf.get(to));
    const laterEnds = ties.map(({ from, to }) => (areaOf.get(from) > areaOf.get(to) ? from : to));
    // The fewest lines, 80, would share 80 buses. The 40 disjoint paths allow no fewer than 40.
    expect(new Set(laterEnds)).toEqual(new Set(hubs));
  });

  it('numbers the areas of a small cut in the order of their first buses', () => {
    expect([...new Set(partitionNetwork(mesh(8), 4).values())]).toEqual([1, 2, 3, 4]);
  });

  it('balances a long feeder', () => {
    const { edgeCut, imbalance } = qualityOf(grid(5000, path(5000)), 20);
    expect(edgeCut).toBe(19);
    expect(imbalance).toBeLessThanOrEqual(1.1);
  });

  it('keeps areas connected where they cannot be even', () => {
    const star = grid(
      2000,
      range(1999, 1).map((leaf) => [0, leaf]),
    );
    expect(countPieces(star, partitionNetwork(star, 4))).toBe(4);
  });

  it('shares areas among islands by size', () => {
    const network = grid(120, [...path(90), ...path(30, 90)]);
    const partition = partitionNetwork(network, 4);
    expect(countPieces(network, partition)).toBe(4);
    expect(partitionQuality(network, partition).imbalance).toBeLessThanOrEqual(1.1);
  });

  it('spreads small islands and isolated buses over the areas', () => {
    const network = grid(40, [...path(20), [20, 21], [39, 0]], [38, 39]);
    expect(qualityOf(network, 2)).toEqual({ areas: 2, edgeCut: 1, imbalance: 1 });
    expect(qualityOf(network, 38).areas).toBe(38);
  });

  it.each([0, -1, 1.5, NaN])('refuses a count of %d', (count) => {
    expect(() => partitionNetwork(mesh(2), count)).toThrow('must be a whole number');
  });

  it('refuses more areas than buses in service', () => {
    expect(() => partitionNetwork(grid(4, path(4), [3]), 4)).toThrow('4 areas of 3 buses');
  });
});

describe('partitionQuality', () => {
  it('counts pairs of buses once, with DC lines and without lines out of service', () => {
    const network = grid(4, [...path(4), [2, 1]]);
    network.branches.push({ from: 0, to: 2, inService: false });
    network.dcLines.push(line([0, 3]));
    const halves = new Map(range(4).map((bus) => [bus, bus >> 1]));
    expect(partitionQuality(network, halves)).toEqual({ areas: 2, edgeCut: 2, imbalance: 1 });
    expect(partitionQuality(network, halves.set(2, 0)).imbalance).toBe(1.5);
  });
});

it('suggests a count that rises with size and never exceeds the buses', () => {
  const counts = [1, 2, 14, 118, 2000, 100_000].map((size) => suggestAreaCount(grid(size, [])));
  expect(counts).toEqual([1, 2, 2, 3, 8, 16]);
});

describe('tieline partition', () => {
  const example = 'examples/three-areas.m';

  it('writes a row for each bus and reports the quality', async () => {
    const out = join(scratchFolder(), 'new', 'areas.csv');
    const result = await tieline('partition', example, '--areas', '3', '--out', out, '--json');
    expect(result.json()).toMatchObject({ areas: 3, imbalance: 1 });
    expect(readFileSync(out, 'utf8')).toMatch(/^(\d+,[123]\r?\n){12}$/);
  });

  it('does not overwrite the case', async () => {
    const copy = join(scratchFolder(), 'case.m');
    copyFileSync(example, copy);
    const result = await tieline('partition', copy, '--out', copy);
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('overwrite') });
    expect(readFileSync(copy)).toEqual(readFileSync(example));
  });
});
