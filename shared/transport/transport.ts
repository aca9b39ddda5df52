import type { AreaId } from '../grid/areas/area.js';
import type { Message, Party } from './messages.js';

/**
 * One party's link to the others. Each message arrives at least once, in any order, and never
 * before `send` has returned.
 */
export interface Transport {
  /** Copies the message's `fields` before it returns. */
  send(to: Party, message: Message): void;
  listen(listener: Listener): void;
  /** Reports a message that was not valid. Within one process that is a bug, and throws. */
  reject(from: Party, problem: string): void;
}

export interface Listener {
  receive(from: Party, message: Message): void;
  progress(): RequestProgress;
}

export interface RequestProgress {
  round: number;
  /** The areas whose message is awaited. */
  waitingFor: AreaId[];
}

/** Why a run ended, as its agents are told. */
export interface Ending {
  /** A run's status, or else `bad_input` or `error`. */
  status: string;
  reason: string;
}

/** Whether the algorithm came to its end, so that there is nothing to resume. */
export function isFinished({ status }: Ending): boolean {
  return !['interrupted', 'bad_input', 'error'].includes(status);
}

/** The coordinator's link to one set of agents, all newly made. */
export interface Epoch {
  transport: Transport;
  /** Aborts with an `AgentRestarted` when an agent has restarted, or with the error that ends the run. */
  broken: AbortSignal;
}

/** Not a failure: every party goes back to the last checkpoint, in a new epoch. */
export class AgentRestarted extends Error {
  override readonly name: string = 'AgentRestarted';
}

/** The agents of a run as the coordinator sees them, wherever they are. */
export interface AgentGroup {
  /** Waits until every agent is there. Only the latest epoch works. */
  nextEpoch(signal?: AbortSignal): Promise<Epoch>;
  /** Tells observers of the last finished iteration. */
  announce?(iteration: number): void;
  /** Lets go of agents that need not hear how the run ended, once they have reported. */
  release?(): void;
  /** The count of invalid messages. */
  readonly dropped: number;
  close(ending: Ending): Promise<void>;
}
