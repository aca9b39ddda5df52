/** The agents of a run over NATS: who is there, who has restarted, and who is overdue. */
import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { AreaId } from '../../shared/grid/areas/area.js';
import { CommunicationError } from '../../shared/support/errors.js';
import type { EventLog, RunEvent } from '../../shared/transport/events.js';
import { areaNames, COORDINATOR, type Party, partyName } from '../../shared/transport/messages.js';
import { type NatsOptions, timingOf } from '../../shared/transport/nats/options.js';
import type { Heartbeat, HeartbeatFields } from '../../shared/transport/nats/packets.js';
import { Peer } from '../../shared/transport/nats/peer.js';
import { Duplicate, randomId, type Role, Endpoint } from '../../shared/transport/nats/endpoint.js';
import { Stopwatch } from '../../shared/transport/nats/stopwatch.js';
import { partyOf, partyToken } from '../../shared/transport/nats/subjects.js';
import {
  type Ending,
  type Epoch,
  type AgentGroup,
  isFinished,
  AgentRestarted,
} from '../../shared/transport/transport.js';

/** Seconds to wait for the agents to hear that the run is over. */
const CLOSE_TIMEOUT = { finished: 10, cutShort: 1 };

class AgentSlot extends Peer {
  /** The agent that the present epoch is for. */
  session?: string;
  wasPresent = false;
  readonly token: string;

  constructor(readonly area: AreaId) {
    super();
    this.token = partyToken(area);
  }
}

export class NatsAgents implements AgentGroup, Role {
  private readonly endpoint: Endpoint;
  private readonly slots: Map<Party, AgentSlot>;
  private readonly joinTimeout: number;
  private readonly changes = new EventEmitter();
  private readonly watches = { exchange: new Stopwatch(), traffic: new Stopwatch() };
  private opened?: Promise<void>;
  private epoch?: AbortController;
  private failure?: Error;
  private unknownSession?: string;
  private iteration = 0;
  private saidWaiting: boolean;

  constructor(
    areas: readonly AreaId[],
    options: NatsOptions,
    private readonly log?: EventLog,
    /** Seconds, where the agents are known to be on their way. */
    startTimeout?: number,
  ) {
    this.joinTimeout = options.joinTimeout ?? startTimeout ?? timingOf(options).timeout;
    this.saidWaiting = startTimeout !== undefined;
    this.slots = new Map(areas.map((area) => [area, new AgentSlot(area)]));
    this.endpoint = new Endpoint(COORDINATOR, options, this, log);
  }

  get dropped(): number {
    return this.endpoint.dropped;
  }

  protected open(signal?: AbortSignal): Promise<void> {
    return this.endpoint.open(signal);
  }

  async nextEpoch(signal?: AbortSignal): Promise<Epoch> {
    const { endpoint } = this;
    await (this.opened ??= this.open(signal));
    endpoint.closeEpoch();
    this.epoch = undefined;
    for (;;) {
      if (this.failure !== undefined) throw this.failure;
      if (this.absent().length === 0) break;
      await once(this.changes, 'change', { signal });
    }
    for (const slot of this.slots.values()) slot.session = slot.latest?.session;
    this.epoch = new AbortController();
    const transport = endpoint.openEpoch(randomId());
    endpoint.beat();
    return { transport, broken: this.epoch.signal };
  }

  announce(iteration: number): void {
    this.iteration = iteration;
  }

  async close(ending: Ending): Promise<void> {
    const { endpoint } = this;
    // The run is another coordinator's to end.
    if (this.failure instanceof Duplicate) return endpoint.close();
    // A run that is out of time does not wait for an agent that has fallen silent.
    const finished = isFinished(ending) && ending.status !== 'time_limit';
    const seconds = Math.min(
      CLOSE_TIMEOUT[finished ? 'finished' : 'cutShort'],
      endpoint.timing.timeout,
    );
    const deadline = performance.now() + 1000 * seconds;
    const uninformed = (slot: AgentSlot): boolean =>
      Boolean(slot.latest?.epoch) && (finished || slot.isPresent(endpoint.clock));
    endpoint.closeEpoch();
    endpoint.ending = {
      status: ending.status,
      reason: ending.reason.split('\n')[0].slice(0, 1000),
    };
    for (let pause = 5; performance.now() < deadline; pause = Math.min(2 * pause, 100)) {
      endpoint.beat();
      if (![...this.slots.values()].some(uninformed)) break;
      await sleep(pause);
    }
    await endpoint.close();
  }

  hear(party: Party, heartbeat: Heartbeat): void {
    const { endpoint } = this;
    const slot = this.slots.get(party);
    if (slot === undefined) {
      if (this.unknownSession === heartbeat.session || heartbeat.leaving) return;
      this.unknownSession = heartbeat.session;
      this.report('warning', 'unknown_area', party, 'has an agent, but is not in this run');
      return endpoint.beatSoon();
    }
    const heard = slot.hear(heartbeat, endpoint.clock);
    if (heard === 'ignored' || endpoint.ending !== undefined) return;
    if (heartbeat.ending) {
      const reason = heartbeat.ending.reason.slice(0, 1000);
      return this.fail(
        new CommunicationError(`the agent of area ${slot.area} has left: ${reason}`),
      );
    }
    if (heard === 'new') {
      const restarted = slot.session !== undefined;
      slot.wasPresent = true;
      if (restarted) this.report('warning', 'agent_restarted', party, 'has restarted');
      else this.report('debug', 'agent_joined', party, 'is connected');
      this.epoch?.abort(new AgentRestarted());
      endpoint.beatSoon();
    }
    this.changes.emit('change');
  }

  misses(party: Party): boolean {
    return (
      this.epoch === undefined && this.slots.get(party)?.isPresent(this.endpoint.clock) === false
    );
  }

  fail(error: Error): void {
    this.failure ??= error;
    this.epoch?.abort(error);
    this.changes.emit('change');
  }

  describe(): HeartbeatFields {
    const slots = [...this.slots.values()].map((slot) => {
      const { busy, round, waitingFor, dropped } = slot.latest ?? {};
      const connected = slot.isPresent(this.endpoint.clock);
      const session = this.endpoint.transport && slot.session;
      return { party: slot.token, session, connected, busy, round, waitingFor, dropped };
    });
    const gathering = this.epoch === undefined && {
      waitingFor: this.absent().map((slot) => slot.token),
    };
    return { slots, iteration: this.iteration, ...gathering };
  }

  tick(): void {
    if (this.endpoint.ending !== undefined) return;
    this.reportPresence();
    const problem = this.overdueAgents() ?? this.overdueExchange();
    if (problem !== undefined) this.fail(new CommunicationError(problem));
  }

  private absent(): AgentSlot[] {
    return [...this.slots.values()].filter((slot) => !slot.isPresent(this.endpoint.clock));
  }

  private reportPresence(): void {
    const { clock, timing } = this.endpoint;
    const away = `is away; waiting up to ${timing.timeout} s`;
    for (const slot of this.slots.values()) {
      const present = slot.isPresent(clock);
      if (present === slot.wasPresent) continue;
      slot.wasPresent = present;
      if (present) this.report('info', 'agent_back', slot.area, 'is back');
      else this.report('warning', 'agent_away', slot.area, away);
    }
    const missing = this.absent().filter((slot) => slot.latest === undefined);
    if (missing.length === 0 || clock < 1 || this.saidWaiting) return;
    this.saidWaiting = true;
    const message = `waiting for ${areaNames(missing.map((slot) => slot.area))}`;
    this.log?.({ level: 'info', event: 'waiting', message });
  }

  private overdueAgents(): string | undefined {
    const { clock, timing } = this.endpoint;
    const { joinTimeout } = this;
    const overdue = (hasJoined: boolean, limit: number): AreaId[] =>
      [...this.slots.values()]
        .filter((slot) => (slot.session !== undefined) === hasJoined && slot.silence(clock) > limit)
        .filter((slot) => hasJoined || !slot.isPresent(clock))
        .map((slot) => slot.area);
    const [lost, missing] = [overdue(true, timing.timeout), overdue(false, joinTimeout)];
    if (lost.length > 0) return `no word from ${areaNames(lost)} for ${timing.timeout} s`;
    if (missing.length === 0) return undefined;
    const remedy =
      'start an agent for each with the same --nats and --run, or raise --join-timeout';
    return `no agent for ${areaNames(missing)} came within ${joinTimeout} s; ${remedy}`;
  }

  /** All agents are there, yet the exchange does not end. */
  private overdueExchange(): string | undefined {
    const { clock, timing, transport, received } = this.endpoint;
    const { round = 0, waitingFor = [] } = transport?.progress() ?? {};
    const slots = [...this.slots.values()];
    const open = waitingFor.length > 0 && this.absent().length === 0;
    const moment = open ? `${transport?.epoch} ${round}` : undefined;
    if (this.watches.exchange.unchangedFor(moment, clock) > timing.solveTimeout) {
      const busy = slots.filter((slot) => slot.latest?.busy).map((slot) => slot.area);
      const slow = areaNames(busy.length > 0 ? busy : waitingFor);
      return `${slow} took over ${timing.solveTimeout} s to answer; see --solve-timeout`;
    }
    const idle = open && !slots.some((slot) => slot.latest?.busy);
    const parts = slots.reduce((sum, slot) => sum + (slot.latest?.received ?? 0), received);
    const traffic = idle ? `${moment} ${parts}` : undefined;
    if (this.watches.traffic.unchangedFor(traffic, clock) <= timing.timeout) return undefined;
    const details = [`the coordinator waits for ${areaNames(waitingFor)}`];
    if (this.endpoint.dropped > 0)
      details.push(`it dropped a message ${this.endpoint.lastProblem}`);
    for (const { area, latest } of slots) {
      const awaited = latest?.waitingFor.flatMap((token) => partyOf(token) ?? []) ?? [];
      if (awaited.length > 0) details.push(`area ${area} waits for ${areaNames(awaited)}`);
      if (latest?.dropped) details.push(`area ${area} dropped a message ${latest.lastProblem}`);
    }
    return `no valid message has arrived for ${timing.timeout} s: ${details.join('; ')}`;
  }

  private report(level: RunEvent['level'], event: string, party: Party, predicate: string): void {
    const message = `${partyName(party)} ${predicate}`;
    this.log?.({ level, event, message, data: { area: party ?? '' } });
  }
}
