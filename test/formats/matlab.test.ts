import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { runStatements } from '../../dist/shared/grid/formats/matlab/interpreter.js';
import { parseProgram } from '../../dist/shared/grid/formats/matlab/parser.js';
import { MATPOWER_LIBRARY } from '../../dist/shared/grid/formats/matpower/columns.js';

const run = (text) => runStatements(parseProgram(text, 'f.m').body, MATPOWER_LIBRARY, 'f.m');

/** The variable `x` after the statements, as rows. */
function x(text) {
  const plain = (value) => {
    if (typeof value !== 'object') return value;
    const { rows, columns, data } = value;
    return Array.from({ length: rows }, (_, k) =>
      Array.from(data.slice(k * columns, (k + 1) * columns), plain),
    );
  };
  return plain(run(text).fields.get('x'));
}

const A = 'a = [1 2 3; 4 5 6];';

describe('the MATLAB subset', () => {
  // prettier-ignore
  it.each([
    ['x = [1 -2, 3 - 4, 5-6 +7]', [[1, -2, -1, -1, 7]]],
    ['x = [1, 2,\n 3 4;;\n\n]', [[1, 2], [3, 4]]],
    ['x = [1 ... comment\n 2 % 3\n 4 5]', [[1, 2], [4, 5]]],
    ['x = [1 2...\n3]', [[1, 2, 3]]],
    ['x = [1\n%{\n2\n %{\n %}\n3\n%}\n4]', [[1], [4]]],
    ['x = [1 %{ not a block\n2]', [[1], [2]]],
    ['x = [7e-05 1E+3 .5 5. 1d2 -Inf +inf NaN]', [[0.00007, 1000, 0.5, 5, 100, -Infinity, Infinity, NaN]]],
    ['x = [135/sqrt(3) 2 * 3 (4) 1 /4]', [[135 / Math.sqrt(3), 6, 4, 0.25]]],
    ['x = [-2^2, 2^-1, 2^3^2, 1-2-3, 8/2/2, 1+2*3]', [[-4, 0.5, 64, -4, 2, 7]]],
    ['x = 2./[1 4] + 3.^[1 2] .* [2 1]', [[8, 9.5]]],
    ["x = {'a;b' '50%', 'it''s' \"q\"\"\" '...'}", [['a;b', '50%', "it's", 'q"', '...']]],
    ["x = ['ab' 'c']", 'abc'],
    ["x = ['ab'; 'cd']", [['ab'], ['cd']]],
    ['x = [1:3, 10:-4:1, 3:1]', [[1, 2, 3, 10, 6, 2]]],
    [`${A} x = [a' a(1, :)']`, [[1, 4, 1], [2, 5, 2], [3, 6, 3]]],
    [`${A} x = a(:, [3 1])`, [[3, 1], [6, 4]]],
    [`${A} x = a(end, end-1:end)`, [[5, 6]]],
    [`${A} x = a([2 3 end])`, [[4, 2, 6]]],
    [`${A} x = a(a > 2)`, [[4], [5], [3], [6]]],
    [`${A} x = a(a(:, 1) == 4 & ~isinf(a(:, 2)), 3)`, [[6]]],
    [`${A} x = a ./ [1; 2] - [1 0 0]`, [[0, 2, 3], [1, 2.5, 3]]],
    [`${A} x = [sum(a); max(a); min(a(:)) size(a)]`, [[5, 7, 9], [4, 5, 6], [1, 2, 3]]],
    [`${A} [m, n] = size(a); x = [m n numel(a) length(a) any(a(:) > 5) all(a(:) > 5)]`, [[2, 3, 6, 3, 1, 0]]],
    [`${A} x = a; x(find(a(:, 2) > 2), 1) = 9`, [[1, 2, 3], [9, 5, 6]]],
    [`${A} x = a; x(:, 5) = [7 8]`, [[1, 2, 3, 0, 7], [4, 5, 6, 0, 8]]],
    [`${A} x = a; x(end+1, :) = 1; x(1, :) = []; x(:, 2) = []`, [[4, 6], [1, 1]]],
    [`${A} a(1) = 7; x = a; a(1) = 8`, [[7, 2, 3], [4, 5, 6]]],
    [`s.${A} s.a(1) = 7; t = s; s.a(1) = 8; s.b = 1; x = t.a(1)`, [[7]]],
    ['x = [1 2 3]; x(1) = 4; x([3 2 1]) = x', [[3, 2, 4]]],
    ['for k = 1:2, x = [1 1]; x(k) = 5; end', [[1, 5]]],
    ['x = []; for k = 1:3\n x(end+1) = k^2;\nend', [[1, 4, 9]]],
    ["x = {'a'; 'b'}; x{2} = 'c'; x{3} = x{1}", [['a'], ['c'], ['a']]],
    ['x = repmat([1 2], 2, 1) + zeros(2, 1) + ones(2)', [[2, 3], [2, 3]]],
    ['x = round([-2.5 2.5])', [[-3, 3]]],
    ['k = 0; if k, x = 1; elseif k < 1 || nothing, x = 2; else x = 3; end', [[2]]],
    ['x = 1; return; x = 2', [[1]]],
    ['define_constants; x = [PD PMAX BR_X ANGMIN PF MU_PMAX PC1 NCOST REF]', [[3, 9, 4, 12, 14, 22, 11, 4, 3]]],
    // The outputs do not come in column order.
    ['[~, ~, ~, ~, ~, ~, ~, ~, ~, ~, a, b, ~, ~, ~, ~, ~, c, ~, d] = idx_brch; x = [a b c d]', [[11, 14, 12, 20]]],
    ['[~, ~, ~, ~, ~, ~, ~, ~, ~, a, b, ~, ~, ~, c] = idx_gen; x = [a b c]', [[10, 22, 11]]],
  ])('evaluates %j', (text, expected) => {
    expect(x(text)).toEqual(expected);
  });

  it('reads every decimal as the nearest double', () => {
    const decimal = fc.stringMatching(/^-?\d{1,12}\.\d{0,12}$/);
    fc.assert(
      fc.property(fc.array(decimal, { minLength: 1 }), (texts) => {
        expect(x(`x = [${texts.join(' ')}]`)[0].map((v) => v + 0)).toEqual(
          texts.map((t) => Number(t) + 0),
        );
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  it.each([
    ["a = 1;\nsystem('ls');", 'f.m:2: unsupported statement starting with "system"'],
    ["\n\nx = eval('1');", 'f.m:3: "eval" is neither a variable nor a supported function'],
    ['x = constructor(1);', '"constructor" is neither'],
    ['while 1\nend', 'f.m:1: unsupported statement starting with "while"'],
    ['x = [1 2\n3 4\n5\n];', 'f.m:3: this row has 1 values, but the row on line 1 has 2'],
    ['x = [1\n3 4\n5 6\n];', 'f.m:1: this row has 1 values'],
    ['x = [1 2\n3 oops];', 'f.m:2: "oops" is neither'],
    ['x = [1 2\n3 4\ny = 5;', 'f.m:1: "[" is never closed'],
    ['x = [1.2.3];', 'expected a space'],
    ['x = [3i];', 'expected a space'],
    ["x = 'abc;\n", "f.m:1: the text is never closed by '"],
    ['%{\nx = 1;', 'f.m:1: the block comment is never closed'],
    ['if 1\nx = 1;', 'f.m:1: "if" is never closed'],
    ['x = sqrt(-1);', 'not a real number'],
    ['x = [1 2; 3 4] * [1 2; 3 4];', 'matrix algebra is not supported'],
    [`${A}\nx = a(3, 1);`, 'f.m:2: subscript 3 is beyond the size of 2'],
    [`${A}\na(0) = 1;`, 'positive whole number'],
    [`${A}\na(:, 1) = [1 2 3];`, 'cannot put 1×3 values into 2×1 places'],
    [`x = ${'('.repeat(9999)}1`, 'nested more than 64 deep'],
    [`x = ${'-'.repeat(9999)}1`, 'nested more than 64 deep'],
    ['x = zeros(1e5);', 'more than the limit of 20,000,000 values'],
    ['x = 1; x(1e9) = 1;', 'more than the limit of 20,000,000 values'],
    ['for k = 1:1e3, x = zeros(1e3); end', 'more than the limit of 100,000,000 values'],
  ])('refuses case %#', (text, message) => {
    expect(() => run(text)).toThrow(message);
  });

  it('adds a long chain without running out of stack', () => {
    expect(x(`x = 1${'+1'.repeat(30_000)}`)).toEqual([[30_001]]);
  });
});
