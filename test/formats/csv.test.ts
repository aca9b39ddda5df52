import { describe, expect, it } from 'vitest';
import { readCase } from '../../dist/shared/grid/formats/case-file.js';
import {
  formatPartitionCsv,
  readPartitionCsv,
} from '../../dist/shared/grid/areas/partition-file.js';
import { csvRow } from '../../dist/shared/grid/formats/csv/write.js';
import { fixturePath, scratchFile } from './support.js';

const partition = async (content, options = {}) => [
  ...(await readPartitionCsv(scratchFile('p.csv', content), options)),
];

describe('partition files', () => {
  it.each([
    '1,0\n20,3',
    'bus,area\r\n1,0\r\n20,3\r\n',
    'Areas of 2031, draft\n\nBus ID;Area\n1;0\n;\n\n20;3\n',
    'Plan B\n1\t0\n20\t3\n',
    '  1   0\n 20   3\n',
    'sep=;\n1,0;0,00\n20,0;3,00\n',
    '"1", "0",,\r"20", "3",,\r',
    '1.000000000000000000e+00,0.000e+00\n2.0e+01,3.0\n',
    '# made by a script\n1,0\n# more\n20,3\n',
    'area,name,zone,bus_i\n0,"A, B",7,1\n3,C,7,20\n',
    ',bus,area\n0,1,0\n1,20,3\n',
    'Knoten;Gebiet\n1;0\n20;3\n',
  ])('reads %j', async (text) => {
    expect(await partition(text)).toEqual([
      [1, 0],
      [20, 3],
    ]);
  });

  it('writes names so that they come back, and stay text in a spreadsheet', async () => {
    const names = ['North, "old"', '=1+1', "'=2", '-x', 'a;b', '#1', '1.5', 'Süd', 0, -4];
    const pairs = names.map((name, k) => [k + 1, name]);
    expect(await partition(formatPartitionCsv(new Map(pairs)))).toEqual(pairs);
    expect(csvRow(['=A1', ' @x', -1, 'a\nb', undefined])).toBe(`'=A1,' @x,-1,"a\nb",\n`);
  });

  it('warns of a repeated row and of a doubtful code page', async () => {
    const warnings = [];
    await partition(Buffer.from('1,\xd1\xe5\xe2\n1,\xd1\xe5\xe2\n', 'latin1'), {
      warn: (w) => warnings.push(w),
    });
    expect(warnings.join()).toMatch(/save it as UTF-8.*more than once: bus 1/);
  });

  it.each([
    ['1,1\n\n1,2\n', 'p.csv:3: bus 1 is in area "2" here and in "1" above'],
    ['1,1\n2,\n', 'p.csv:2: bus 2 has no area'],
    ['1,1\n2.5,1\n', 'p.csv:2: expected a bus number, found "2.5"'],
    ['n/a,1\n2,1\n', 'p.csv:1: expected a bus number'],
    ['#REF!,1\n2,1\n', 'p.csv:1: expected a bus number'],
    ['1;1\n2.000;1\n', 'p.csv:2: expected a bus number'],
    ['1,1,7\n2,1,7\n', 'p.csv:1: expected "bus,area", found 3 cells'],
    ['1,1\n2,"a\n', 'not valid CSV'],
    ['bus,area\n', 'holds no rows of data'],
    [`1,1\n${','.repeat(200_000)}`, 'p.csv:2: more than the limit of 100,000 characters'],
  ])('refuses fault %#', async (text, message) => {
    await expect(partition(text)).rejects.toThrow(message);
  });
});

describe('cost files', () => {
  const costsFrom = async (costs, name = 'four-bus.raw') =>
    (await readCase(fixturePath(name), { costs })).generators.map((gen) => gen.cost);
  const terms = async (text, name?) =>
    (await costsFrom(scratchFile('c.csv', text), name)).map((cost) => cost?.coefficients);

  it('gives a RAW file the costs of its MATPOWER twin', async () => {
    const expected = await costsFrom(undefined, 'four-bus.m');
    expect(await costsFrom(fixturePath('four-bus-costs.csv'))).toEqual(expected);
  });

  it.each([
    '1,1,0.5,18,1200\n2,1,0,20,0\n',
    'Costs\nBus;ID;C2;C1;C0;Remarks\n1;1;0,5;18;1200;coal\n2;1;0;20;0;gas\n',
    'gen\tconstant\tlinear\tquadratic\n2\t0\t20\t0\n1\t1200\t18\t0.5\n',
    "bus,id,c2,c1,c0\n1,,0.5,18,1200\n2,'1 ',0,20,\n",
  ])('reads %j', async (text) => {
    expect(await terms(text)).toEqual([[1200, 18, 0.5], [0, 20, 0], undefined]);
  });

  it('applies a row without an id to the whole bus, and keeps the costs that it does not name', async () => {
    const expected = [
      [100, 18, 0.02],
      [0, 33],
      [0, 33],
    ];
    expect(await terms('2,33\n', 'four-bus.m')).toEqual(expected);
  });

  it('warns of 1 $/MWh when there is no file', async () => {
    const warnings = [];
    const network = await readCase(fixturePath('four-bus.raw'), { warn: (w) => warnings.push(w) });
    expect(network.generators[0].cost).toEqual({ kind: 'polynomial', coefficients: [0, 1] });
    expect(warnings).toEqual([expect.stringMatching(/NO COSTS.*1 \$\/MWh.*--costs/)]);
  });

  it.each([
    ['1,10\n', 'c.csv: gives no cost for generator 2 (bus 2)'],
    ['1,10\n5,10\n', 'c.csv:2: the case has no generator at bus 5'],
    ['bus,id,c1\n2,G3,10\n', 'c.csv:2: the case has no generator at bus 2 with id "G3"'],
    ['1,10\n2,10\n1,11\n', 'c.csv:3: generator 1 (bus 1) already has a cost, on line 1'],
    ['gen,bus,c1\n1,2,10\n', 'generator 1 (bus 1) is not at bus 2'],
    ['1,1,10\n', 'without a header'],
    ['bus,a,c1\n1,0.1,10\n', 'c.csv:1: unknown column "a"'],
    ['bus;c1;c0\n1;2,5;1.200\n', 'c0 must be a number with no thousands separator, not "1.200"'],
    ['bus\tc1\tc0\n1\t2.5\t1,200\n', 'no thousands separator, not "1,200"'],
    ['bus,c1\n1,2,5\n', 'expected 2 cells, found 3'],
    [
      'bus,p1,f1,p2,f2,p3,f3\n1,0,0,1,9,2,10\n',
      'c.csv:2: generator 1 (bus 1): its piecewise cost is not convex',
    ],
  ])('refuses fault %#', async (text, message) => {
    await expect(terms(text)).rejects.toThrow(message);
  });
});
