/** An agent as a process of its own, serving runs over NATS. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Algorithm } from '../shared/algorithms/algorithm.js';
import { algorithmNamed, asAlgorithm, loadAlgorithm } from '../shared/algorithms/load.js';
import type { UpdateRule } from '../shared/algorithms/consensus/rules/update-rule.js';
import { areaFromJson } from '../shared/grid/areas/area-file.js';
import type { Area, AreaId } from '../shared/grid/areas/area.js';
import { prepareStateFolder } from '../shared/transport/checkpoint-file.js';
import { CommunicationError, InputError, messageOf } from '../shared/support/errors.js';
import type { EventLog } from '../shared/transport/events.js';
import { Refused } from '../shared/transport/nats/dial.js';
import type { NatsOptions } from '../shared/transport/nats/options.js';
import { Incompatible } from '../shared/transport/nats/endpoint.js';
import { partyToken, runToken } from '../shared/transport/nats/subjects.js';
import type { Ending } from '../shared/transport/transport.js';
import type { AgentOptions, AgentResult } from './agent.js';
import { AgentSession } from './session.js';
import { CheckpointStore } from './checkpoints.js';
import { ownArea } from './own-area.js';

export interface ServeOptions {
  /** An area file, read anew for each run; or the id of an area that the coordinator hands over. */
  area: { file: string } | { id: AreaId };
  nats: NatsOptions;
  /** A folder for checkpoints, from which a restarted agent resumes. */
  state?: string;
  /** One that is not built in, or the path of its module, for runs that name it. */
  algorithm?: string | UpdateRule;
  /** The names of the only algorithms to run, since some reveal more than others. */
  accept?: readonly string[];
  /** Serve one run after another, until aborted. */
  stay?: boolean;
  signal?: AbortSignal;
  /** Called once the area has been read, before connecting. */
  onStart?(): void;
  /** The place to store the area's solution. It is called again if the run's end is repeated. */
  onResult?(result: AgentResult): void;
  onEnding?(ending: Ending): void;
  onEvent?: EventLog;
}

/** Gives how the run ended; undefined after an abort. */
export async function serveAgent(options: ServeOptions): Promise<Ending | undefined> {
  const { area, state, stay, signal, onEvent } = options;
  const id = 'id' in area ? area.id : readArea(area.file).id;
  const algorithm = await ownAlgorithm(options);
  if (state !== undefined) prepareStateFolder(state);
  options.onStart?.();
  for (;;) {
    try {
      const ending = await serveRun(id, algorithm, options);
      options.onEnding?.(ending);
      if (!stay) return ending;
    } catch (error) {
      if (signal?.aborted) return undefined;
      if (!stay || !isTransient(error)) throw error;
      onEvent?.({ level: 'warning', event: 'run_lost', message: error.message });
      await sleep(100);
    }
  }
}

/** Whether the next run may fare better. */
function isTransient(error: unknown): error is Error {
  if (error instanceof Refused) return false;
  return error instanceof CommunicationError || error instanceof Incompatible;
}

async function ownAlgorithm(options: ServeOptions): Promise<Algorithm | undefined> {
  const { algorithm: given, accept = [] } = options;
  const own =
    typeof given === 'string'
      ? (await loadAlgorithm(given)).algorithm
      : given && (await asAlgorithm(given));
  for (const name of accept) await algorithmNamed(name, own);
  return own;
}

async function serveRun(
  id: AreaId,
  algorithm: Algorithm | undefined,
  options: ServeOptions,
): Promise<Ending> {
  const { area, nats, state, accept, stay = false, signal, onResult, onEvent } = options;
  const checkpoints = new CheckpointStore(
    state === undefined ? undefined : join(state, `${runToken(nats.run)}.${partyToken(id)}`),
  );
  const agent: AgentOptions = {
    id,
    readOwnArea: 'file' in area ? () => ownArea(readArea(area.file)) : undefined,
    algorithm,
    accept,
    checkpoints,
    onResult,
    onEvent,
    onFailure: ({ cause, reason }) =>
      onEvent?.({ level: 'warning', event: 'failed', message: reason, data: { area: id, cause } }),
  };
  const waiting = stay ? { ...nats, joinTimeout: Infinity } : nats;
  return new AgentSession(agent, waiting, stay, onEvent).serve(signal);
}

function readArea(file: string): Area {
  let text: string;
  try {
    text = readFileSync(file, 'utf8');
  } catch (cause) {
    throw new InputError(`cannot read the area file: ${messageOf(cause)}`, { file, cause });
  }
  return areaFromJson(text, { file });
}
