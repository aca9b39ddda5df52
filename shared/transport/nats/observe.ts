/** The state of the runs on a server, from their heartbeats alone. It publishes nothing. */
import { unescape } from 'node:querystring';
import { setTimeout as sleep } from 'node:timers/promises';
import { type AreaId, compareAreaIds } from '../../grid/areas/area.js';
import { COORDINATOR, type Party } from '../messages.js';
import { Connection } from './connection.js';
import type { NatsOptions } from './options.js';
import { decodePacket, type Heartbeat } from './packets.js';
import { OBSERVER, partyOf, partyToken, PRESENCE, runToken, subject } from './subjects.js';

export interface AgentStatus {
  area: AreaId;
  connected: boolean;
  /** In a local solve that has lasted longer than a heartbeat. */
  computing: boolean;
  round: number;
  /** The neighbours whose message it awaits. */
  waitingFor: AreaId[];
  dropped: number;
}

export interface RunStatus {
  run: string;
  coordinator: boolean;
  /** The last one finished. */
  iteration: number;
  /** The coordinator's requests since the agents last joined. */
  round: number;
  /** The areas that hold up the run: absent ones, or else those that wait for nobody. */
  waitingFor: AreaId[];
  dropped: number;
  agents: AgentStatus[];
}

/** Listens for `seconds`: to the run that `options` names, or else to all that the key may hear. */
export async function observeRuns(options: NatsOptions, seconds: number): Promise<RunStatus[]> {
  const runs = new Map<string, Map<Party, Heartbeat>>();
  // The key of an area hears the coordinator only, and a key may be bound to one run.
  const subjects = (
    options.run === undefined ? ['*', runToken()] : [runToken(options.run)]
  ).flatMap((run) =>
    ['*', partyToken(COORDINATOR)].map((sender) => subject(run, sender, PRESENCE)),
  );
  const denials: Error[] = [];
  let failure: Error | undefined;
  const connection = new Connection(options, {
    name: OBSERVER,
    subjects,
    denied: (error) => denials.push(error),
    failed: (error) => (failure = error),
    receive: (on, data) => {
      const [, run, sender] = on.split('.');
      const party = partyOf(sender);
      const heartbeat = readHeartbeat(data, run, sender);
      if (party === undefined || heartbeat === undefined) return;
      const parties = runs.get(run) ?? new Map<Party, Heartbeat>();
      if (!heartbeat.leaving) parties.set(party, heartbeat);
      else if (parties.get(party)?.session === heartbeat.session) parties.delete(party);
      runs.set(run, parties);
    },
  });
  await connection.open();
  await sleep(1000 * seconds);
  await connection.close();
  if (failure !== undefined) throw failure;
  if (denials.length >= subjects.length) throw denials[denials.length - 1];
  return [...runs]
    .filter(([, parties]) => parties.size > 0)
    .map(([run, parties]) => statusOf(unescape(run), parties))
    .sort((a, b) => compareAreaIds(a.run, b.run));
}

function readHeartbeat(data: Uint8Array, run: string, sender: string): Heartbeat | undefined {
  try {
    return decodePacket(data, { run, sender, receiver: PRESENCE }).heartbeat ?? undefined;
  } catch {
    return undefined;
  }
}

const areasOf = (tokens: readonly string[]): AreaId[] =>
  tokens.flatMap((token) => partyOf(token) ?? []);

function statusOf(run: string, parties: ReadonlyMap<Party, Heartbeat>): RunStatus {
  const coordinator = parties.get(COORDINATOR);
  const agents = new Map<AreaId, AgentStatus>();
  const note = (
    area: AreaId,
    connected: boolean,
    said: Heartbeat | Heartbeat['slots'][0],
  ): void => {
    const { busy, round, dropped } = said;
    const waitingFor = connected && !busy ? areasOf(said.waitingFor) : [];
    agents.set(area, { area, connected, computing: connected && busy, round, waitingFor, dropped });
  };
  for (const slot of coordinator?.slots ?? []) {
    for (const area of areasOf([slot.party])) note(area, slot.connected, slot);
  }
  for (const [party, heartbeat] of parties) if (party !== COORDINATOR) note(party, true, heartbeat);

  const all = [...agents.values()].sort((a, b) => compareAreaIds(a.area, b.area));
  const awaited = areasOf(coordinator?.waitingFor ?? []);
  const suspects = [
    all.filter((agent) => !agent.connected).map((agent) => agent.area),
    awaited.filter((area) => agents.get(area)?.waitingFor.length === 0),
  ];
  const { iteration = 0, round = 0, dropped = 0 } = coordinator ?? {};
  const waitingFor = suspects.find((areas) => areas.length > 0) ?? awaited;
  return {
    run,
    coordinator: coordinator !== undefined,
    iteration,
    round,
    waitingFor,
    dropped,
    agents: all,
  };
}
