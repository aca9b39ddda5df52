/** A worker thread that hosts agents. `workerData` names the algorithm, which it loads at once. */
import { parentPort, workerData } from 'node:worker_threads';
import { loadAlgorithm } from '../shared/algorithms/load.js';
import type { AreaId } from '../shared/grid/areas/area.js';
import { type Route, threadHub } from '../shared/transport/threads.js';
import { Agent } from './agent.js';

export interface Assignment {
  areas: AreaId[];
  routes: Route[];
}

parentPort?.postMessage('started');
const { algorithm } = await loadAlgorithm(workerData as string);

parentPort?.once('message', ({ areas, routes }: Assignment) => {
  const hub = threadHub(routes, (error) => {
    throw error;
  });
  for (const id of areas) new Agent(hub.connect(id), { id, algorithm });
});
