/** Starts the agents of a run, or finds them. */
import { MessageChannel } from 'node:worker_threads';
import { Agent } from '../../agent/agent.js';
import type { Assignment } from '../../agent/worker.js';
import { ALGORITHMS, findAlgorithm } from '../../shared/algorithms/registry.js';
import type { Area } from '../../shared/grid/areas/area.js';
import { InputError } from '../../shared/support/errors.js';
import { COORDINATOR, type Party } from '../../shared/transport/messages.js';
import { type Route, threadHub } from '../../shared/transport/threads.js';
import type { AgentGroup } from '../../shared/transport/transport.js';
import type { RunRequest } from '../rounds/run-types.js';
import { assignToThreads, startWorkers, threadCount } from './workers.js';

/** The NATS client is loaded only where it is used. */
export async function launch(request: RunRequest): Promise<AgentGroup> {
  const { agents, areas, boundary } = request;
  if (agents.kind === 'remote') {
    const { NatsAgents } = await import('./nats-agents.js');
    return new NatsAgents(boundary.areas, agents.nats, request.onEvent);
  }
  if (areas === undefined) throw new InputError('local agents need the areas, not a boundary');
  const source = await sourceOf(request);
  if (agents.kind === 'embedded') {
    // Ipopt's linear solver, MUMPS, is not thread-safe.
    const oneThread = source === undefined || request.settings.solver === 'ipopt';
    const threads = oneThread ? 1 : threadCount(areas, agents.threads);
    return embed(request, areas, threads, source ?? '');
  }
  if (source === undefined) {
    throw new InputError('agent processes need an algorithm that is built in or in a file');
  }
  const { SpawnedAgents } = await import('./processes.js');
  return new SpawnedAgents(request, agents.nats, source);
}

/** How another thread or process loads the algorithm, if it can. */
async function sourceOf({ algorithm, algorithmFile }: RunRequest): Promise<string | undefined> {
  if (algorithmFile !== undefined) return algorithmFile;
  const { name } = algorithm;
  return ALGORITHMS.includes(name) && (await findAlgorithm(name)) === algorithm ? name : undefined;
}

/** The first group of areas runs in this thread, and each other in a worker. */
async function embed(
  request: RunRequest,
  areas: readonly Area[],
  threads: number,
  source: string,
): Promise<AgentGroup> {
  const { algorithm, onEvent } = request;
  const { workers, broken } = await startWorkers(source, threads - 1, onEvent);
  const threadGroups = assignToThreads(areas, workers.length + 1);
  const ids = threadGroups.map((group) => group.map((area) => area.id));
  const routes = connectThreads(ids.map((group, k) => (k === 0 ? [COORDINATOR, ...group] : group)));
  workers.forEach((worker, k) => {
    const assignment: Assignment = { areas: ids[k + 1], routes: routes[k + 1] };
    worker.postMessage(
      assignment,
      assignment.routes.map((route) => route.port),
    );
  });
  const hub = threadHub(routes[0], (error) => broken.abort(error));
  for (const id of ids[0]) new Agent(hub.connect(id), { id, algorithm });
  // A thread takes a moment to end, in which this one can assemble the result.
  const release = (): void => {
    hub.close();
    for (const { port } of routes[0]) port.close();
    for (const worker of workers) void worker.terminate();
  };
  return {
    dropped: 0,
    nextEpoch: async () => ({ transport: hub.connect(COORDINATOR), broken: broken.signal }),
    release,
    close: async () => release(),
  };
}

/** A channel between every two threads: the routes of each. */
function connectThreads(parties: readonly Party[][]): Route[][] {
  const routes: Route[][] = parties.map(() => []);
  for (let a = 0; a < parties.length; a++) {
    for (let b = 0; b < a; b++) {
      const { port1, port2 } = new MessageChannel();
      routes[a].push({ port: port1, parties: parties[b] });
      routes[b].push({ port: port2, parties: parties[a] });
    }
  }
  return routes;
}
