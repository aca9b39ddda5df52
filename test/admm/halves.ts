import { admm } from '../../dist/shared/algorithms/consensus/admm/index.js';
import { ALL_FEATURES as features } from '../../dist/shared/algorithms/features.js';
import { decompose } from '../../dist/shared/grid/areas/decompose.js';
import { gridModel } from '../../dist/shared/model/problems/grid-model.js';
import { topologyOf } from '../../dist/shared/model/topology.js';

const settingsOf = (algorithm, options) => ({
  ...{ model: 'ac', algorithm: algorithm.name, solver: 'builtin', parameters: {} },
  ...algorithm.defaults,
  ...options,
});

/** Both halves of admm on the areas of a case. */
export function openHalves(network, options = {}) {
  const { areas, boundary } = decompose(network, new Map(network.buses.map((b) => [b.id, b.area])));
  const models = areas.map((area) => gridModel(area, settingsOf(admm, options)));
  return joinHalves(admm, topologyOf(boundary), models, options);
}

/** An algorithm's halves after their set-up, joined by plain calls so that a test can reach in. */
export async function joinHalves(algorithm, topology, models, options = {}) {
  const settings = settingsOf(algorithm, options);
  const agents = await Promise.all(
    topology.areas.map((id, k) =>
      algorithm.createAgent({ area: { id }, model: models[k], settings, features }),
    ),
  );
  const coordinator = algorithm.createCoordinator({ topology, settings, features });
  const peers = topology.graph;

  function runStep({ step, send }) {
    const runs = agents.map((agent, k) => agent.steps[step].run(structuredClone(send(k))));
    if (!(Symbol.iterator in runs[0])) return runs;
    let states = runs.map((run) => run.next());
    while (!states[0].done) {
      const messages = peers.map((senders, to) =>
        senders.map((from) => structuredClone(states[from].value.send(peers[from].indexOf(to)))),
      );
      states = runs.map((run, k) => run.next(messages[k]));
    }
    return states.map(({ value }) => value);
  }
  function converse(conversation) {
    let state = conversation.next();
    while (!state.done) state = conversation.next(runStep(state.value));
    return state.value;
  }

  converse(coordinator.setUp());
  const halves = [coordinator, ...agents];
  return {
    agents,
    iterate: () => converse(coordinator.iterate()),
    snapshot: () => halves.map((half) => half.snapshot()),
    restore: (snapshots) => halves.forEach((half, k) => half.restore(snapshots[k])),
  };
}
