import { Block } from '../../numerics/solver/interior-point/block.js';
import { answer, type StepName } from '../../numerics/solver/interior-point/steps.js';
import type { AgentContext, AgentHalf, AgentStep } from '../algorithm.js';
import { formsOf, LAYOUT, ROLE } from './wire.js';

/** An area as one block of the interior-point method. */
export function createIpmAgent({ model }: AgentContext): AgentHalf {
  const { problem, shared, nodes, solution, faults } = model.disjoint();
  const { lower, upper } = problem;
  const block = new Block(problem, shared);

  const roleOf = (unknown: number): number => {
    if (unknown >= lower.length) return ROLE.row;
    return lower[unknown] >= upper[unknown] ? ROLE.fixed : ROLE.variable;
  };
  const steps: Record<string, AgentStep> = {
    [LAYOUT]: {
      expect: () => ({}),
      run: () => ({
        buses: Float64Array.from(nodes),
        roles: Float64Array.from(shared.unknowns, roleOf),
      }),
    },
  };
  const forms = formsOf(nodes.length);
  for (const step of Object.keys(forms) as StepName[]) {
    const { request, reply } = forms[step];
    steps[step] = {
      expect: () => request.shape,
      run: (fields) => reply.write(answer(block, step, request.read(fields))),
    };
  }

  return {
    steps,
    solution: () => solution(block.iterate()),
    sharedValues: () => [],
    faults: () => faults(block.violations()),
    snapshot: () => block.snapshot(),
    restore: (snapshot) => block.restore(snapshot),
  };
}
