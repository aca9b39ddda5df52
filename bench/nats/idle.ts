/** An algorithm that computes nothing, so that an iteration takes only what its messages cost. */
import type { Algorithm } from '../../shared/algorithms/algorithm.js';

/** About what consensus methods send: a few values for each of some tie-lines. */
const values = new Float64Array(48).fill(0.5);
const send = (): { values: Float64Array } => ({ values });
const expect = (): { values: number } => ({ values: values.length });
const stateless = { snapshot: () => ({}), restore: () => undefined };

/** With the parameter `neighbours`, each iteration also has an exchange between neighbours. */
const idle: Algorithm = {
  name: 'idle',
  defaults: { tolerance: 1, maxIterations: 1 },
  checkSettings: () => undefined,
  createAgent: ({ settings }) => ({
    ...stateless,
    steps: {
      round: {
        expect,
        *run() {
          if (settings.parameters.neighbours) yield { step: 'share', send, expect };
          return send();
        },
      },
    },
    solution: () => ({ buses: [], generators: [], branches: [], dcLines: [] }),
    sharedValues: () => [],
    faults: () => [],
  }),
  createCoordinator: () => ({
    ...stateless,
    *setUp() {},
    *iterate() {
      yield { step: 'round', send, expect };
      return { mismatch: 0, dualResidual: 0, objective: 0 };
    },
  }),
};

export default idle;
