import { admm } from '../../dist/shared/algorithms/consensus/admm/index.js';
import { ALL_FEATURES as features } from '../../dist/shared/algorithms/features.js';
import { neighboursOf } from '../../dist/shared/grid/areas/area.js';
import { decompose } from '../../dist/shared/grid/areas/decompose.js';

/** Both halves of admm after their set-up, joined by plain calls so that a test can reach in. */
export async function openHalves(network, options = {}) {
  const { areas, boundary } = decompose(network, new Map(network.buses.map((b) => [b.id, b.area])));
  const defaults = { model: 'ac', algorithm: 'admm', solver: 'builtin', parameters: {} };
  const settings = { ...defaults, ...admm.defaults, ...options };
  const agents = await Promise.all(
    areas.map((area) => admm.createAgent({ area, settings, features })),
  );
  const coordinator = admm.createCoordinator({ boundary, settings, features });
  const peers = areas.map((area) => neighboursOf(area).map((id) => boundary.areas.indexOf(id)));

  function runStep({ step, send }) {
    const runs = agents.map((agent, k) => agent.steps[step].run(structuredClone(send(k))));
    if (!(Symbol.iterator in runs[0])) return runs;
    let states = runs.map((run) => run.next());
    while (!states[0].done) {
      const letters = peers.map((senders, to) =>
        senders.map((from) => structuredClone(states[from].value.send(peers[from].indexOf(to)))),
      );
      states = runs.map((run, k) => run.next(letters[k]));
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
