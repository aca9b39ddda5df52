/** The checked build must fail where the released one would read or write its neighbour's data. */
import { expect, test } from 'vitest';
import { SparseLdl } from '../../dist/shared/numerics/linalg/ldl.js';
import { inKernelMemory } from '../../dist/shared/numerics/solver/arena.js';
import { hessianPattern } from '../../dist/shared/numerics/solver/patterns/index.js';

const OUT_OF_BOUNDS = 'a kernel went out of bounds';

test('the graph kernel refuses an index beyond an array', () => {
  const productWith = (second) => ({
    lower: new Float64Array(2),
    products: { first: Int32Array.of(0), second: Int32Array.of(second) },
    phasors: new Int32Array(0),
  });
  expect(() => hessianPattern(productWith(1))).not.toThrow();
  expect(() => hessianPattern(productWith(3))).toThrow(OUT_OF_BOUNDS);
});

test.each([-1, 3])("the solver's kernel refuses the index %i among 3", (outside) => {
  const gatherAt = (index) => {
    const { kernel, ...arrays } = inKernelMemory((arena) => ({
      indices: arena.copy(Int32Array.of(index)),
      from: arena.reals(3),
      to: arena.reals(1),
    }));
    kernel.gather(...Object.values(arrays).map((array) => array.byteOffset));
  };
  expect(() => gatherAt(2)).not.toThrow();
  expect(() => gatherAt(outside)).toThrow(OUT_OF_BOUNDS);
});

test('the factorization refuses a plan that points outside its factor or vector', () => {
  const ldl = new SparseLdl({ size: 1, rows: Int32Array.of(0), columns: Int32Array.of(0) });
  const [factor, solve] = [
    () => ldl.factor(Float64Array.of(2)),
    () => ldl.solve(new Float64Array(1)),
  ];
  factor();
  solve();
  // Fields 10 and 11 of `Plan` lead to the places of the matrix's entries and of the unknowns.
  const plan = new Int32Array(ldl.memory.buffer, ldl.memory.address);
  for (const field of [10, 11]) plan[plan[field] / 4] = ldl.bytes;
  expect(factor).toThrow(OUT_OF_BOUNDS);
  expect(solve).toThrow(OUT_OF_BOUNDS);
});
