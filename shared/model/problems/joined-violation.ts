/** How far an area's solution is from feasible once it is joined to its neighbours'. */
import { type BranchState, branchState } from '../../grid/check/flows.js';
import type { Branch, DcLine } from '../../grid/network/network.js';
import type { BusSolution, ModelName } from '../../grid/network/solution.js';
import { RADIANS_PER_DEGREE } from '../../grid/network/units.js';
import type { AreaProblem } from '../area-problem.js';
import type { OpfModel } from './opf-model.js';
import type { Ties } from './tie-couplings.js';

/**
 * The joined solution takes each bus from its owner. That moves the far end of each tie-line, and
 * so the flow at the near end, which unbalances its bus. The flows are those of `tieline check`.
 */
export function joinedViolation(
  model: OpfModel,
  modelName: ModelName,
  links: readonly Ties[],
  isFar: (bus: number) => boolean,
): AreaProblem['violation'] {
  const { network, formulation } = model;
  const [mine, joined] = [model.problem.start.slice(), model.problem.start.slice()];
  const nearEnd = ({ from, to }: Branch | DcLine): number => (isFar(from) ? to : from);
  const nearVariables = new Set(
    links.flatMap(({ branches }) =>
      branches.flatMap((k) => Object.values(model.busAt(nearEnd(network.branches[k])).variables)),
    ),
  );

  function nearFlow(k: number, x: Float64Array): BranchState['from'] {
    const [branch, line] = [network.branches[k], model.lines[k]];
    const bus = (id: number): BusSolution => {
      const { vm, va = 0 } = formulation.voltage(model.busAt(id).variables, x);
      return { id, vm, va: va / RADIANS_PER_DEGREE };
    };
    const flow = { id: branch.id, pf: x[line.flows.pf], pt: 0, ...line.voltageProduct?.(x) };
    const state = branchState(modelName, branch, bus(branch.from), bus(branch.to), flow, 1);
    return isFar(branch.from) ? state.to : state.from;
  }

  return (own, theirs) => {
    let worst = 0;
    let position = 0;
    const imbalances = new Map<number, [active: number, reactive: number]>();
    const unbalance = (line: Branch | DcLine, active: number, reactive: number): void => {
      const [p, q] = imbalances.get(nearEnd(line)) ?? [0, 0];
      imbalances.set(nearEnd(line), [p + active, q + reactive]);
      // The line's own limit can be passed by as much.
      worst = Math.max(worst, Math.hypot(active, reactive));
    };
    for (const { branches, dcLines, couplings } of links) {
      for (const { variable } of couplings) {
        mine[variable] = own[position];
        joined[variable] = (nearVariables.has(variable) ? own : theirs)[position];
        worst = Math.max(worst, Math.abs(own[position] - theirs[position++]));
      }
      for (const k of branches) {
        const [before, after] = [nearFlow(k, mine), nearFlow(k, joined)];
        unbalance(network.branches[k], after.re - before.re, after.im - before.im);
      }
      for (const k of dcLines) {
        const [line, { pf, qf, qt }] = [network.dcLines[k], model.dcLines[k]];
        const change = (x?: number): number => (x === undefined ? 0 : joined[x] - mine[x]);
        if (isFar(line.from)) unbalance(line, -change(pf), -change(qt));
        else unbalance(line, change(pf), -change(qf));
      }
    }
    for (const [p, q] of imbalances.values()) worst = Math.max(worst, Math.abs(p), Math.abs(q));
    return worst;
  };
}
