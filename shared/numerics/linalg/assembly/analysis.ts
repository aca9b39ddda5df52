// Entry points of the ordering and the symbolic analysis.
import { identity, quotientGraph } from './graph';
import { filled, Ints, NONE, zeros } from './ints';
import { orderByMinimumDegree } from './minimum-degree';
import { Planner } from './plan';
import { Structure } from './structure';
import { formPanels } from './supernodes';

export { reset, zeros } from './ints';

export function order(size: i32, rows: Ints, columns: Ints): Ints {
  return orderByMinimumDegree(quotientGraph(size, identity(size), rows, columns), size);
}

/** `groups` covers the unknowns before the boundary. Returns a plan, or 0 if it is too large. */
export function analyse(groups: Ints, boundary: i32, rows: Ints, columns: Ints): usize {
  const nodeOf = zeros(groups.length + boundary);
  const free = numberGroups(groups, nodeOf);
  for (let i = 0; i < boundary; i++) nodeOf[groups.length + i] = free + (i >> 1);
  const graph = quotientGraph(free + ((boundary + 1) >> 1), nodeOf, rows, columns);
  const panels = formPanels(graph, orderByMinimumDegree(graph, free));
  return new Planner(new Structure(graph, panels)).write(nodeOf, rows, columns);
}

/** The first place in `indices` whose value is not below `size`, or −1. */
export function firstOutside(size: u32, indices: Ints): i32 {
  for (let k = 0, n = indices.length; k < n; k++) if (<u32>indices[k] >= size) return k;
  return NONE;
}

/** Numbers the groups from 0 as they first appear, through a hash table, and counts them. */
function numberGroups(groups: Ints, nodeOf: Ints): i32 {
  const shift = clz(groups.length | 1) - 1;
  const firstMember = filled(1 << (32 - shift), NONE);
  let count = 0;
  for (let i = 0; i < groups.length; i++) {
    let slot = (groups[i] * 0x61c88647) >>> shift;
    while (firstMember[slot] !== NONE && groups[firstMember[slot]] !== groups[i]) {
      slot = (slot + 1) & (firstMember.length - 1);
    }
    if (firstMember[slot] === NONE) firstMember[slot] = i;
    nodeOf[i] = firstMember[slot] === i ? count++ : nodeOf[firstMember[slot]];
  }
  return count;
}
