import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../dist/shared/support/errors.js';
import { withCostsFromCsv } from '../../dist/shared/grid/formats/csv/costs.js';
import { readPartitionCsv } from '../../dist/shared/grid/areas/partition-file.js';
import { parseMatpower } from '../../dist/shared/grid/formats/matpower/index.js';
import { parseMat } from '../../dist/shared/grid/formats/matpower/mat.js';
import { parsePowerModels } from '../../dist/shared/grid/formats/powermodels/read.js';
import { parseRaw } from '../../dist/shared/grid/formats/psse/read.js';
import { validateNetwork } from '../../dist/shared/grid/network/validate.js';
import { fieldsOf, matFile } from './mat-writer.js';
import { fixture, scratchFile } from './support.js';

/** For a longer search: MUTATIONS=100000. */
const RUNS = Number(process.env.MUTATIONS ?? 600);

const STATEMENTS = `define_constants;
[~, n] = size(mpc.gen); k = find(mpc.bus(:, PD) > 10 & ~isinf(mpc.bus(:, 4)));
mpc.bus(k, [PD QD]) = mpc.bus(k, 3:4) .* [1.1 sqrt(2)] / 1e3;
for j = 1:2, if j == 2, mpc.branch(end+1, :) = mpc.branch(j, :)'; end, end
mpc.branch(1, :) = []; mpc.bus_name{2} = ['a' 'b']; mpc.x.y = repmat(max(k), 2, n);
%column_names% name size
mpc.gen_data = {'a' 1; 'b' 2; 'c' zeros(1)};
mpc.dcline = [1 9 1 10 9 0 0 1 1 0 40 -9 9 -9 9 1 0.01];
`;
const THREE_WINDING = "1,2,9,'T',2,3,2,9,0.01\n9,0.3,100,9,0.2,50,9,0.8,200\n230\n231,230\n115\n";
const TWO_TERMINAL = "'A', 2, 5, 400, 250\n1, 2, 60, 5\n9, 2, 60, 15\n";
const RAW = fixture('four-bus.raw')
  .replace('0 / END OF TRANSFORMER', `${THREE_WINDING}$&`)
  .replace('0 / END OF TWO-TERMINAL', `${TWO_TERMINAL}$&`);
const MPC = { ...fieldsOf(fixture('four-bus.m')), bus_name: { cells: ['a', 'b', 'c', 'd'] } };
const NETWORK = parseRaw(fixture('four-bus.raw'));

// prettier-ignore
const PIECES = [
  ...`'"[]{}();,:=%/\\.-+*^~@# \t\n\0\xff0`, '-1', '0.5', '1e999', '1e30', '4', 'NaN', 'Inf', 'null', '[]', '{}',
  "''", '...', '\n%{\n', 'end', '\nQ\n', '\n0\n', '__proto__', 'constructor', 'mpc',
];

const edits = fc.array(
  fc.record({
    kind: fc.constantFrom(
      'insert',
      'delete',
      'replace word',
      'byte',
      'drop line',
      'copy line',
      'cut',
    ),
    at: fc.noBias(fc.nat(1e6)),
    piece: fc.constantFrom(...PIECES),
    size: fc.nat(255),
  }),
  { minLength: 1, maxLength: 3 },
);

function mutate(text, { kind, at, piece, size }) {
  const k = at % (text.length + 1);
  const [before, after] = [text.slice(0, k), text.slice(k)];
  const lineStart = before.lastIndexOf('\n') + 1;
  const lineEnd = text.indexOf('\n', k) + 1 || text.length;
  if (kind === 'insert') return before + piece + after;
  if (kind === 'delete') return before + after.slice(1 + (size % 8));
  if (kind === 'replace word') return before + after.replace(/(?<=\W)[\w.]+/, () => piece);
  if (kind === 'byte') return before + String.fromCharCode(size) + after.slice(1);
  if (kind === 'drop line') return text.slice(0, lineStart) + text.slice(lineEnd);
  return kind === 'cut' ? before : text.slice(0, lineEnd) + text.slice(lineStart);
}

/** The faults that concern a whole file, and so have no line. */
const WHOLE_FILE =
  /is missing|no buses|not a MAT|is empty|must be a matrix|mpc\.version|base MVA|no rows|gives no cost|several cases/;

/** `read` must give a result, or else an InputError that says where. Both must happen. */
async function survives(sample, read, { hasLines = true } = {}) {
  const outcomes = new Set();
  const attempt = async (changes) => {
    try {
      await read(changes.reduce(mutate, sample));
      outcomes.add('read');
    } catch (error) {
      if (!(error instanceof InputError) || error.file === undefined) throw error;
      if (hasLines && !(error.line >= 1)) expect(error.message).toMatch(WHOLE_FILE);
      outcomes.add('refused');
    }
  };
  await read(sample);
  await fc.assert(fc.asyncProperty(edits, attempt), { seed: 9, numRuns: RUNS });
  expect(outcomes.size).toBe(2);
}

/** What a reader accepts is valid as it stands. */
const validly = (parse) => (input) => {
  const network = parse(input, { file: 'f' });
  const again = validateNetwork(network);
  expect(JSON.stringify(again)).toBe(JSON.stringify(network));
};

describe('a damaged file gives a network or a located error', () => {
  it.each([
    ['MATPOWER', fixture('four-bus.m'), parseMatpower],
    ['RAW 30', fixture('four-bus-30.raw'), parseRaw],
    ['RAW 33', RAW, parseRaw],
    ['RAW 35', fixture('four-bus-35.raw'), parseRaw],
    ['RAW with comments', fixture('notes-1.raw'), parseRaw],
    ['JSON', fixture('four-bus.json'), parsePowerModels],
  ])('%s', (_, sample, parse) => survives(sample, validly(parse)));

  // A statement can leave a row that was never written on any line.
  it('MATLAB statements', () =>
    survives(STATEMENTS, (text) => validly(parseMatpower)(fixture('four-bus.m') + text), {
      hasLines: false,
    }));

  it.each([false, true])('MAT-file, compressed: %s', (compressed) =>
    survives(
      matFile({ mpc: MPC }, { compressed }).toString('latin1'),
      (text) => validly(parseMat)(Buffer.from(text, 'latin1')),
      { hasLines: false },
    ),
  );

  it.each([
    ['four-bus-areas.csv', readPartitionCsv],
    ['four-bus-costs.csv', (path) => withCostsFromCsv(NETWORK, path)],
  ])('%s', (name, read) => {
    const path = scratchFile(name, '');
    return survives(fixture(name), (text) => {
      writeFileSync(path, text);
      return read(path);
    });
  });
});
