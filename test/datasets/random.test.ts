import { expect, test } from 'vitest';
import {
  Draws,
  normalDraws,
  seededRandom,
  uniformDraws,
} from '../../dist/shared/support/random.js';

// The expected numbers are those of release af57ad3.
test('seeds give the numbers that they gave in the first release', () => {
  expect([...uniformDraws(7, 'pd', 2)]).toEqual([0.4012929346705594, 0.7258958350082043]);
  expect([...normalDraws(7, 'pd', 2)]).toEqual([-0.2038806172266507, 0.6190538049678969]);
  const draws = new Draws(7, 'a', null);
  expect([draws.uniform(), draws.gaussian()]).toEqual([0.8039456856204197, -1.263252514552502]);
  const next = seededRandom(7);
  expect([next(), next()]).toEqual([0.011704753153026104, 0.06195825757458806]);
});
