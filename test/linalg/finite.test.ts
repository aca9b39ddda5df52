import { expect, it } from 'vitest';
import { allFinite } from '../../dist/shared/numerics/linalg/finite.js';

it.each([0, 1, 15, 16, 17, 8191, 8192, 8193, 20_001])('finds any bad number among %i', (length) => {
  const extremes = [Number.MAX_VALUE, -Number.MAX_VALUE, Number.MIN_VALUE, -0, 0];
  const values = Float64Array.from({ length }, (_, k) => extremes[k % extremes.length]);
  for (const at of [0, 1, 8191, 8192, length - 1].filter((k) => k >= 0 && k < length)) {
    for (const bad of [NaN, Infinity, -Infinity]) {
      expect(allFinite(values.with(at, bad))).toBe(false);
      // What the last scan left behind must not count.
      expect(allFinite(values.subarray(0, at))).toBe(true);
    }
  }
  expect(allFinite(values)).toBe(true);
});
