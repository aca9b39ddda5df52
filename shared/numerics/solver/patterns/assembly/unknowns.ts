// What is known of each unknown before any solve: a block's variables, then its rows.
import { Ints, NONE, zeros } from '../../../linalg/assembly/ints';
import { DEFINED, FIXED, INEQUALITY } from '../../flags';
import { Reals } from './reals';

export function flagUnknowns(
  lower: Reals,
  upper: Reals,
  rowLower: Reals,
  rowUpper: Reals,
  defines: Ints,
  rowGroup: Ints,
): StaticArray<Ints> {
  const variables = lower.length;
  const flags = zeros(variables + defines.length);
  for (let j = 0; j < variables; j++) if (lower[j] >= upper[j]) flags[j] = FIXED;
  for (let i = 0; i < defines.length; i++) {
    if (defines[i] !== NONE) {
      flags[defines[i]] = flags[variables + i] = DEFINED;
    } else if (rowLower[i] < rowUpper[i] || rowGroup[i] === NONE) {
      // An equality with no group has no pivot partner, so it is condensed like a narrow range.
      flags[variables + i] = INEQUALITY;
    }
  }
  return [flags];
}

/** For the kept unknowns: the problem's groups, and a new one for each that has none. */
export function pivotGroups(kept: Ints, group: Ints, rowGroup: Ints): Ints {
  const groups = zeros(kept.length);
  let next = 0;
  for (let p = 0; p < kept.length; p++) {
    groups[p] = kept[p] < group.length ? group[kept[p]] : rowGroup[kept[p] - group.length];
    next = max(next, groups[p] + 1);
  }
  for (let p = 0; p < kept.length; p++) if (groups[p] === NONE) groups[p] = next++;
  return groups;
}
