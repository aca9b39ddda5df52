import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, truncateSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readCase, writeCase } from '../../dist/shared/grid/formats/case-file.js';
import { readPartitionCsv } from '../../dist/shared/grid/areas/partition-file.js';
import { decodeText, normalizeText } from '../../dist/shared/support/encoding.js';
import { MAIN, scratchFolder, tieline } from '../support/cli.js';
import { fixture, fixturePath, scratchFile, without } from './support.js';

const CASES = ['four-bus.m', 'four-bus.raw', 'four-bus.json'];
const readAny = (path) => (/csv/i.test(path) ? readPartitionCsv(path) : readCase(path));
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('files as they come', () => {
  const forms = {
    'UTF-8 with a mark': (text) => `\ufeff${text}`,
    'UTF-16': (text) => utf16(`\ufeff${text}`),
    'UTF-16, big-endian': (text) => utf16(`\ufeff${text}`).swap16(),
    'UTF-16 without a mark': utf16,
    'Windows-1252': (text) => Buffer.from(text, 'latin1'),
    CRLF: (text) => text.replaceAll('\n', '\r\n'),
    CR: (text) => text.replaceAll('\n', '\r'),
    'a DOS end mark': (text) => `${text}\x1a`,
    gzip: (text) => gzipSync(text),
  };

  it.each([...CASES, 'four-bus-areas.csv'])('reads %s in every form', async (name) => {
    const clean = await readAny(fixturePath(name));
    for (const [form, encode] of Object.entries(forms)) {
      const path = scratchFile(
        name.toUpperCase() + (form === 'gzip' ? '.GZ' : ''),
        encode(fixture(name)),
      );
      expect(await readAny(path), form).toEqual(clean);
    }
  });

  it('reads Windows-1252 beyond Latin-1, even beside UTF-8', async () => {
    const bytes = Buffer.concat([Buffer.from('1,\x8a\x80\n', 'latin1'), Buffer.from('2,Süd\n')]);
    expect([...(await readAny(scratchFile('p.csv', bytes))).values()]).toEqual(['Š€', 'Süd']);
  });

  it('decodes a long file without a seam', () => {
    for (let shift = 0; shift < 5; shift++) {
      const filler = 'x'.repeat(2 ** 20 - shift);
      const bytes = Buffer.concat([Buffer.from(`${filler}漢\r\n`), Buffer.from([0xe9])]);
      expect(normalizeText(decodeText(bytes)).slice(filler.length)).toBe('漢\né');
    }
  });

  it.each(CASES)('knows %s by its content', async (name) => {
    expect(await readCase(scratchFile('grid.txt', fixture(name)))).toEqual(
      await readAny(fixturePath(name)),
    );
  });

  it('says why a file cannot be read', async () => {
    await expect(readCase('missing.m')).rejects.toThrow('missing.m: cannot be read: no such file');
    await expect(readCase(scratchFolder())).rejects.toThrow('it is a folder');
    await expect(readCase(scratchFile('a.m', ' \n'))).rejects.toThrow('the file is empty');
    await expect(readCase(scratchFile('a.txt', 'Dear all'))).rejects.toThrow('--format');
    const cut = gzipSync(fixture('four-bus.m')).subarray(0, 99);
    await expect(readCase(scratchFile('a.m.gz', cut))).rejects.toThrow('damaged or cut short');
  });

  it('refuses what is too large, before or after decompression', async () => {
    const sparse = scratchFile('a.m', '');
    truncateSync(sparse, 2 ** 28 + 1);
    await expect(readCase(sparse)).rejects.toThrow('larger than the limit of 256 MiB');
    const members = Buffer.concat(new Array(4000).fill(gzipSync(Buffer.alloc(2 ** 20))));
    await expect(readCase(scratchFile('a.m.gz', members))).rejects.toThrow('once decompressed');
  });

  it('keeps the earlier file when a case cannot be written', async () => {
    const network = await readCase(fixturePath('four-bus.m'));
    network.buses[3].id = 0;
    const path = scratchFile('a.raw', 'earlier');
    await expect(writeCase(path, network)).rejects.toThrow('a bus numbered 0');
    expect([readFileSync(path, 'utf8'), readdirSync(dirname(path))]).toEqual([
      'earlier',
      ['a.raw'],
    ]);
  });
});

describe('tieline info', () => {
  it('counts the equipment, the areas and the tie-lines', async () => {
    const { code, json, stderr } = await tieline('info', fixturePath('four-bus.raw'), '--json');
    expect(code).toBe(0);
    expect(json()).toMatchObject({
      ...{ buses: 4, generators: 3, branches: 4, transformers: 1, in_service: { generators: 2 } },
      ...{ islands: 1, areas: 2, tie_lines: 2, load_mw: 155.5, load_mvar: 33, capacity_mw: 320 },
      by_area: [
        { area: 1, load_mw: 20 },
        { area: 2, generators: 0 },
      ],
      interfaces: [{ areas: [1, 2], branches: 2, rating_mva: null }],
      warnings: [expect.stringContaining('NO COSTS')],
    });
    expect(stderr).toMatch(/^warning: .*NO COSTS.*\n$/);
  });

  it('prints a summary for a partition', async () => {
    const args = [fixturePath('four-bus.m'), '--partition', fixturePath('four-bus-areas.csv')];
    const { stdout } = await tieline('info', ...args);
    expect(stdout).toMatch(/Load +155.50 MW, 33.00 MVAr/);
    expect(stdout).toMatch(/Nørre +2 +2 +20.00 +320.00 +2/);
    expect(stdout).toMatch(/0 +12 +1 +0 +80.00/);
  });
});

describe('tieline convert', () => {
  it('goes to RAW 35 and back, with the costs in a file of their own', async () => {
    const [raw, costs] = ['new/a.raw.gz', 'costs.csv'].map((name) => join(scratchFolder(), name));
    const source = fixturePath('four-bus.m');
    const { code, stderr } = await tieline(
      'convert',
      source,
      raw,
      '--to',
      'raw35',
      '--write-costs',
      costs,
    );
    expect([code, stderr]).toEqual([0, '']);
    expect(await readCase(raw, { costs })).toEqual(await readCase(source));
  });

  it('reads standard input, writes standard output and says what is lost', async () => {
    const input = gzipSync(`${fixture('four-bus.m')}mpc.areas = [1 1]; mpc.gen(1, 17) = 5;`);
    const args = [MAIN, 'convert', '-', '-', '--to', 'raw'];
    const { stdout, stderr } = spawnSync(process.execPath, args, { input, encoding: 'utf8' });
    expect(stderr).toMatch(/RAW has no costs[^]*"ramp_agc"[^]*"areas"/);
    const [back, source] = [scratchFile('a.raw', stdout), fixturePath('four-bus.m')];
    expect(without(await readCase(back), 'cost')).toEqual(without(await readCase(source), 'cost'));
  });

  it('does not overwrite its input, nor write an unknown format', async () => {
    const path = scratchFile('a.m', fixture('four-bus.m'));
    const runs = await Promise.all(
      [path, `${path}.xls`].map((out) => tieline('convert', path, out)),
    );
    expect(runs).toMatchObject([
      { code: 2, stderr: expect.stringContaining('overwrite an input') },
      { code: 2, stderr: expect.stringContaining('.m, .raw or .json') },
    ]);
    expect(readFileSync(path, 'utf8')).toBe(fixture('four-bus.m'));
  });
});
