import { buildDisjointArea } from '../../model/problems/disjoint-area.js';
import { describeFaults } from '../../model/problems/faults.js';
import { readSolution } from '../../model/problems/read-solution.js';
import { Block } from '../../numerics/solver/interior-point/block.js';
import { answer, type StepName } from '../../numerics/solver/interior-point/steps.js';
import type { AgentContext, AgentHalf, AgentStep } from '../algorithm.js';
import { formsOf, LAYOUT, ROLE } from './wire.js';

/** An area as one block of the interior-point method. */
export function createIpmAgent({ area, settings }: AgentContext): AgentHalf {
  const { model, dummyBuses, shared, sharedBuses } = buildDisjointArea(area, settings.model);
  const { lower, upper } = model.problem;
  const block = new Block(model.problem, shared);

  const roleOf = (unknown: number): number => {
    if (unknown >= lower.length) return ROLE.row;
    return lower[unknown] >= upper[unknown] ? ROLE.fixed : ROLE.variable;
  };
  const steps: Record<string, AgentStep> = {
    [LAYOUT]: {
      expect: () => ({}),
      run: () => ({
        buses: Float64Array.from(sharedBuses),
        roles: Float64Array.from(shared.unknowns, roleOf),
      }),
    },
  };
  const forms = formsOf(sharedBuses.length);
  for (const step of Object.keys(forms) as StepName[]) {
    const { request, reply } = forms[step];
    steps[step] = {
      expect: () => request.shape,
      run: (fields) => reply.write(answer(block, step, request.read(fields))),
    };
  }

  return {
    steps,
    solution: () => readSolution(model, block.iterate(), dummyBuses),
    sharedValues: () => [],
    faults: () => describeFaults(model, block.violations()),
    snapshot: () => block.snapshot(),
    restore: (snapshot) => block.restore(snapshot),
  };
}
