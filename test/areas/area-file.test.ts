import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { assignAreas, decompose, InputError, readBoundary, readCase } from '../../dist/index.js';
import {
  areaFileName,
  areaFromJson,
  areaToJson,
  boundaryFromJson,
} from '../../dist/shared/grid/areas/area-file.js';
import { scratchFolder, tieline } from '../support/cli.js';
import { DC_LINK, fixture, THREE_AREAS } from '../support/examples.js';

const AREA = readFileSync(fixture('areas/area-2.json'), 'utf8');
const BOUNDARY = readFileSync(fixture('areas/boundary.json'), 'utf8');

function edited(text, before, after) {
  expect(text).toContain(before);
  return text.replace(before, after);
}

test('files of version 1 read as the grid that they were split from', async () => {
  const network = await readCase(DC_LINK);
  const { areas, boundary } = decompose(network, assignAreas(network));
  const withoutZeroCommitment = (key, value) =>
    /^(startup|shutdown)$/.test(key) ? undefined : value;
  const plain = (value) => JSON.parse(JSON.stringify(value, withoutZeroCommitment));
  expect(plain(areaFromJson(`\ufeff${AREA}`))).toEqual(plain(areas[1]));
  expect(await readBoundary(fixture('areas/boundary.json'))).toEqual(boundary);
});

test('absent limits and negative zero come back exactly', () => {
  const area = areaFromJson(AREA);
  Object.assign(area.network.generators[0], { qmin: -Infinity, qmax: Infinity, qg: -0 });
  Object.assign(area.network.branches[0], { rateA: Infinity, angmin: -Infinity, x: 0.1 + 0.2 });
  expect(areaFromJson(areaToJson(area))).toStrictEqual(area);
});

test('what an operator takes out of service is left out, with a far bus that only it reached', () => {
  const area = areaFromJson(edited(AREA, '"from": 3,', '"from": 3, "inService": false,'));
  expect(area.network.dcLines).toEqual([]);
  expect(area.network.buses.map((bus) => bus.id)).toEqual([11, 12, 13]);
  expect(area.virtualGenerators).toEqual([]);
});

describe('a slip in editing is an error with its line', () => {
  test.each([
    ['"pd": 20', '"Pd": 20', '9: buses[1].Pd is not a known field'],
    ['"pd": 20, ', '', '9: buses[1].pd is missing'],
    ['"pd": 20', '"pd": "20"', '9: buses[1].pd is invalid: expected number, received string'],
    ['"pd": 20', '"pd": 20,5', '9: not valid JSON'],
    ['"pd": 20', '"pd": twenty', '9: not valid JSON'],
    ['"area": 2 }\n  ],', '"area": 2 },\n  ],', '11: not valid JSON'],
    ['"id": 13', '"id": 12', '10: buses[2].id repeats id 12'],
    ['"bus": 12', '"bus": 3', '13: generators[0].bus is 3, not a bus of this area'],
    ['"pmin": 10', '"pmin": 200', '13: generators[0].pmin is 200, above pmax 150'],
    [
      '"cost": 5100',
      '"cost": 9000',
      '13: generators[0].cost is invalid: its piecewise cost is not convex',
    ],
    ['"to": 12', '"to": 77', '16: branches[0].to is 77, a bus that the file lacks'],
    ['"r": 0.02, "x": 0.09', '"r": 0, "x": 0', '16: branches[0] has no impedance'],
    ['"rateA": 90', '"rateA": 0', '16: branches[0] needs a positive rateA, or null'],
    ['"id": 3, "area": 1', '"id": 3, "area": 2', '24: farBuses[0] belongs to this area'],
    [
      '"format_version": 1',
      '"format_version": 2',
      '3: format_version is 2, but this tieline reads up to 1',
    ],
  ])('%s as %s', (before, after, message) => {
    const read = () => areaFromJson(edited(AREA, before, after), { file: 'mine.json' });
    expect(read).toThrow(InputError);
    expect(read).toThrow(`mine.json:${message}`);
  });

  test('in a boundary file too', () => {
    const read = (before, after) => () => boundaryFromJson(edited(BOUNDARY, before, after));
    expect(read('[1, 2]', '[1, 5]')).toThrow('line 9: buses[1].area is 2, which is not among');
    expect(read('"id": 11, "area": 2', '"id": 11, "area": 1')).toThrow('has both ends in one area');
    expect(() => boundaryFromJson(AREA)).toThrow('but this is a tieline-area file');
  });
});

test('a name cannot leave the folder, and no two names share a file', () => {
  const names = [0, -3, 'Süd', '../up', 'a b', 'a%20b', 'C:\\x', '名'.repeat(99), '名'.repeat(98)];
  const files = names.map(areaFileName);
  expect(files.slice(0, 4)).toEqual([
    'area-0.json',
    'area--3.json',
    'area-Süd.json',
    'area-%2e%2e%2fup.json',
  ]);
  expect(new Set(files).size).toBe(names.length);
  for (const file of files)
    expect(Buffer.byteLength(file) < 240 && !/[/\\: ]/.test(file)).toBe(true);
});

test('split writes a file for each area, and replaces a split only when asked', async () => {
  const out = scratchFolder();
  const first = await tieline('split', THREE_AREAS, '--out', out, '--json');
  expect(first.json()).toMatchObject({ areas: 3, tie_lines: 4 });
  writeFileSync(join(out, 'area-1.json'), 'edited');
  writeFileSync(join(out, 'notes.txt'), 'mine');

  const refused = await tieline('split', THREE_AREAS, '--out', out);
  expect([refused.code, readFileSync(join(out, 'area-1.json'), 'utf8')]).toEqual([2, 'edited']);
  await tieline('split', THREE_AREAS, '--out', out, '--areas', 'zone', '--overwrite');
  expect(readdirSync(out)).toEqual(['area-1.json', 'area-2.json', 'boundary.json', 'notes.txt']);
});
