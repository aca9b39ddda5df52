/** A chain of areas and the averaging algorithm, for tests of the runtime alone. */
import { fileURLToPath } from 'node:url';
import { runRounds } from '../../dist/coordinator/rounds/run.js';
import { loadAlgorithm } from '../../dist/shared/algorithms/load.js';
import { decompose } from '../../dist/shared/grid/areas/decompose.js';

export const AVERAGING = fileURLToPath(
  new URL('../fixtures/runtime/averaging.js', import.meta.url),
);
export const { algorithm: averaging } = await loadAlgorithm(AVERAGING);

/** Area `ids[k]` is bus k + 1, with a load of 10·(k + 1) MW. The last `loose` have no lines. */
export function chain(ids = [1, 2, 3], loose = 0) {
  const blank = { qd: 0, gs: 0, bs: 0, area: 1, zone: 1, vm: 1, va: 0, baseKv: 0 };
  const buses = ids.map((_, k) => ({
    id: k + 1,
    type: 'pq',
    pd: 10 * (k + 1),
    vmin: 0.9,
    vmax: 1.1,
    ...blank,
  }));
  const line = {
    inService: true,
    r: 0,
    x: 0.1,
    gFrom: 0,
    bFrom: 0,
    gTo: 0,
    bTo: 0,
    tap: 1,
    shift: 0,
  };
  const limits = { rateA: 99, rateB: 99, rateC: 99, angmin: -30, angmax: 30, transformer: false };
  const branches = buses
    .slice(1, ids.length - loose)
    .map(({ id }) => ({ id: id - 1, from: id - 1, to: id, ...line, ...limits }));
  const network = { name: 'chain', baseMva: 100, buses, generators: [], branches, dcLines: [] };
  return decompose(network, new Map(ids.map((id, k) => [k + 1, id])));
}

export const toySettings = (parameters = {}, rest = {}) => ({
  model: 'dc',
  algorithm: 'averaging',
  solver: 'builtin',
  ...averaging.defaults,
  parameters,
  ...rest,
});

/** Runs the round loop, and keeps its log as a run directory would. */
export async function logged(request) {
  const log = [];
  const events = [];
  const outcome = await runRounds({
    ...request,
    onStart: (iterations) => void (log.length = iterations),
    onEvent: (event) => events.push(event),
    onIteration: (record) => {
      log.push(record);
      return request.onIteration?.(record);
    },
  });
  return { ...outcome, log, events };
}

export const runToy = ({ parameters = {}, limits = {}, grid = chain(), ...request } = {}) =>
  logged({
    ...grid,
    settings: toySettings(parameters, limits),
    algorithm: averaging,
    algorithmFile: AVERAGING,
    agents: { kind: 'embedded' },
    ...request,
  });

/** All of a log that must not depend on the transport. */
export const iterates = (log) =>
  log.map(
    ({ iteration, mismatch, dualResidual, objective, details, messages, bytes, exchanges }) => [
      [iteration, mismatch, dualResidual, objective, details],
      [messages, bytes, exchanges],
    ],
  );
