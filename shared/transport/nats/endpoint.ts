/** One party on NATS: its heartbeats, and the transport of its present epoch. */
import { randomBytes } from 'node:crypto';
import { Worker } from 'node:worker_threads';
import { InputError, messageOf } from '../../support/errors.js';
import { BUNDLE_REMEDY, findModule } from '../../support/package-files.js';
import type { EventLog } from '../events.js';
import { COORDINATOR, type Party, partyName } from '../messages.js';
import type { Ending } from '../transport.js';
import { Connection } from './connection.js';
import { NatsTransport } from './nats-transport.js';
import { NATS_DEFAULTS, type NatsOptions, type Timing, timingOf } from './options.js';
import type { HeartbeatWorkerData } from './heartbeat-worker.js';
import {
  type Address,
  decodePacket,
  encodePacket,
  type Heartbeat,
  type HeartbeatFields,
  OtherVersion,
  PROTOCOL_VERSION,
} from './packets.js';
import { partyOf, partyToken, PRESENCE, runToken, subject, subscriptionsOf } from './subjects.js';

/** Another process is this party already. */
export class Duplicate extends InputError {}

/** Another party speaks another version of the protocol. */
export class Incompatible extends InputError {}

/** What the agent or the coordinator adds to its endpoint. */
export interface Role {
  hear(party: Party, heartbeat: Heartbeat): void;
  /** Whether the run cannot go on without a party that is not there. */
  misses(party: Party): boolean;
  /** Called at each heartbeat, to check deadlines. */
  tick(): void;
  describe?(): HeartbeatFields;
  /** The endpoint is of no more use. */
  fail(error: Error): void;
}

/** The last heartbeat has no receipt, so it is sent several times. */
const LEAVING_BEATS = 3;

export const randomId = (): string => randomBytes(9).toString('base64url');

export class Endpoint {
  readonly session = randomId();
  readonly timing: Timing;
  /**
   * Seconds spent listening. It stands still while this process computes or is cut off from the
   * server, when the silence of others says nothing about them.
   */
  clock = 0;
  dropped = 0;
  lastProblem = '';
  /** The count of parts received. */
  received = 0;
  transport?: NatsTransport;
  ending?: Ending;

  private readonly address: Address;
  private readonly connection: Connection;
  private readonly started = Date.now();
  private beats = 0;
  private rival = '';
  private timer?: NodeJS.Timeout;
  private heartbeatWorker?: Worker;
  private beatIsDue = false;

  constructor(
    private readonly party: Party,
    private readonly options: NatsOptions,
    private readonly role: Role,
    private readonly log?: EventLog,
  ) {
    this.timing = timingOf(options);
    this.address = { run: runToken(options.run), sender: partyToken(party), receiver: PRESENCE };
    this.connection = new Connection(options, {
      name: this.address.sender,
      subjects: subscriptionsOf(party, this.address.run),
      receive: (on, data) => this.receive(on, data),
      denied: (error) => role.fail(error),
      failed: (error) => role.fail(error),
      reconnected: () => this.beat(),
      log,
    });
  }

  async open(signal?: AbortSignal): Promise<void> {
    await this.connection.open(signal);
    const { options, address, timing } = this;
    const interval = 1000 * timing.heartbeat;
    const own = subject(address.run, address.sender, PRESENCE);
    const workerData: HeartbeatWorkerData = { options, address, subject: own, interval };
    const file = findModule('shared/transport/nats/heartbeat-worker.js');
    this.heartbeatWorker = file && new Worker(file, { workerData, execArgv: [] });
    this.heartbeatWorker?.on('error', (error) => this.role.fail(error));
    if (file === undefined) {
      const message = `no thread can send heartbeats during a long solve, which others may take for a failure; ${BUNDLE_REMEDY}`;
      this.log?.({ level: 'warning', event: 'threads_unavailable', message });
    }
    let lastTick = performance.now();
    this.timer = setInterval(() => {
      const now = performance.now();
      if (this.connection.connected) this.clock += Math.min(now - lastTick, 2 * interval) / 1000;
      lastTick = now;
      this.role.tick();
      this.beat();
    }, interval);
    this.beat();
  }

  /** Ends the present epoch. */
  openEpoch(id: string): NatsTransport {
    this.transport?.close();
    const { run, sender } = this.address;
    return (this.transport = new NatsTransport(id, {
      maxPayload: () => this.connection.maxPayload,
      publish: (receiver, frame) => {
        const packet = encodePacket({ run, sender, receiver, frame });
        this.connection.publish(subject(run, sender, receiver), packet);
      },
      progressed: () => this.received++,
      reject: (from, problem) => this.drop(partyName(from), problem),
    }));
  }

  closeEpoch(): void {
    this.transport?.close();
    this.transport = undefined;
  }

  beat(more: HeartbeatFields = {}): void {
    if (this.timer === undefined) return;
    const { session, started, received, dropped, lastProblem, rival, ending, address } = this;
    const progress = this.transport?.progress();
    const heartbeat: HeartbeatFields = {
      ...{ session, started, received, dropped, lastProblem, rival, ending },
      beat: ++this.beats,
      interval: this.timing.heartbeat,
      epoch: this.transport?.epoch,
      round: progress?.round,
      waitingFor: progress?.waitingFor.map(partyToken),
      ...this.role.describe?.(),
      ...more,
    };
    const packet = encodePacket({ ...address, heartbeat });
    this.connection.publish(subject(address.run, address.sender, PRESENCE), packet);
    this.heartbeatWorker?.postMessage(heartbeat);
  }

  /** One heartbeat for all that happens in this turn of the event loop. */
  beatSoon(): void {
    if (this.beatIsDue) return;
    this.beatIsDue = true;
    setImmediate(() => {
      this.beatIsDue = false;
      this.beat();
    });
  }

  async close(): Promise<void> {
    this.closeEpoch();
    for (let k = 0; k < LEAVING_BEATS; k++) this.beat({ leaving: true });
    clearInterval(this.timer);
    this.timer = undefined;
    await Promise.all([this.heartbeatWorker?.terminate(), this.connection.close()]);
  }

  private receive(on: string, data: Uint8Array): void {
    const [, run, sender, receiver] = on.split('.');
    const party = partyOf(sender);
    if (party === undefined) return this.drop('an unknown sender', 'its subject names no party');
    try {
      const { heartbeat, frame } = decodePacket(data, { run, sender, receiver });
      if (receiver === PRESENCE && heartbeat) {
        if (party === this.party) this.resolveDuplicate(heartbeat);
        else this.role.hear(party, heartbeat);
      } else if (receiver !== PRESENCE && frame) this.transport?.receive(party, frame);
      else throw new Error('its body does not belong on its subject');
    } catch (error) {
      if (error instanceof OtherVersion && receiver === PRESENCE && this.role.misses(party)) {
        const versions = `protocol version ${error.version}, and this party ${PROTOCOL_VERSION}`;
        return this.role.fail(
          new Incompatible(`${partyName(party)} speaks ${versions}; upgrade the older`),
        );
      }
      this.drop(partyName(party), messageOf(error));
    }
  }

  /**
   * Of two processes with one name, the one in an epoch stays, or else the older. The other leaves
   * only when it is named, which a replayed heartbeat of a dead process cannot do.
   */
  private resolveDuplicate(other: Heartbeat): void {
    if (other.session === this.session || other.leaving || other.ending) return;
    const priority =
      Number(this.transport !== undefined) - Number(other.epoch !== '') ||
      other.started - this.started ||
      (this.session < other.session ? 1 : -1);
    const who = this.party === COORDINATOR ? 'coordinator' : `agent for area ${this.party}`;
    if (priority < 0) {
      if (other.rival !== this.session) return;
      const run = this.options.run ?? NATS_DEFAULTS.run;
      this.role.fail(new Duplicate(`refused: another ${who} is already connected to run "${run}"`));
    } else if (this.rival !== other.session) {
      this.rival = other.session;
      this.log?.({
        level: 'warning',
        event: 'duplicate_refused',
        message: `refused a second ${who}`,
      });
      this.beatSoon();
    }
  }

  /** Warns of the 1st, 10th, 100th... so that a flood cannot fill the log. */
  private drop(sender: string, problem: string): void {
    const dropped = ++this.dropped;
    this.lastProblem = `from ${sender}: ${problem.slice(0, 200)}`;
    if (!Number.isInteger(Math.log10(dropped))) return;
    const message = `dropped a bad message ${this.lastProblem} (${dropped} so far)`;
    this.log?.({ level: 'warning', event: 'message_dropped', message, data: { dropped } });
  }
}
