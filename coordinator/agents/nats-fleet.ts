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
  type Fleet,
  isFinished,
  AgentRestarted,
} from '../../shared/transport/transport.js';

/** Seconds to wait for the agents to hear that the run is over. */
const DISMISSAL = { finished: 10, cutShort: 1 };

class Seat extends Peer {
  /** The agent that the present epoch is for. */
  session?: string;
  wasPresent = false;
  readonly token: string;

  constructor(readonly area: AreaId) {
    super();
    this.token = partyToken(area);
  }
}

export class NatsFleet implements Fleet, Role {
  private readonly endpoint: Endpoint;
  private readonly seats: Map<Party, Seat>;
  private readonly joinTimeout: number;
  private readonly news = new EventEmitter();
  private readonly watches = { round: new Stopwatch(), traffic: new Stopwatch() };
  private opened?: Promise<void>;
  private epoch?: AbortController;
  private failure?: Error;
  private stranger?: string;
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
    this.seats = new Map(areas.map((area) => [area, new Seat(area)]));
    this.endpoint = new Endpoint(COORDINATOR, options, this, log);
  }

  get dropped(): number {
    return this.endpoint.dropped;
  }

  protected open(signal?: AbortSignal): Promise<void> {
    return this.endpoint.open(signal);
  }

  async gather(signal?: AbortSignal): Promise<Epoch> {
    const { endpoint } = this;
    await (this.opened ??= this.open(signal));
    endpoint.closeEpoch();
    this.epoch = undefined;
    for (;;) {
      if (this.failure !== undefined) throw this.failure;
      if (this.absent().length === 0) break;
      await once(this.news, 'news', { signal });
    }
    for (const seat of this.seats.values()) seat.session = seat.latest?.session;
    this.epoch = new AbortController();
    const transport = endpoint.openEpoch(randomId());
    endpoint.beat();
    return { transport, broken: this.epoch.signal };
  }

  announce(iteration: number): void {
    this.iteration = iteration;
  }

  async dismiss(ending: Ending): Promise<void> {
    const { endpoint } = this;
    // The run is another coordinator's to end.
    if (this.failure instanceof Duplicate) return endpoint.close();
    // A run that is out of time does not wait for an agent that has fallen silent.
    const finished = isFinished(ending) && ending.status !== 'time_limit';
    const patience = Math.min(
      DISMISSAL[finished ? 'finished' : 'cutShort'],
      endpoint.timing.timeout,
    );
    const deadline = performance.now() + 1000 * patience;
    const uninformed = (seat: Seat): boolean =>
      Boolean(seat.latest?.epoch) && (finished || seat.isPresent(endpoint.clock));
    endpoint.closeEpoch();
    endpoint.ending = {
      status: ending.status,
      reason: ending.reason.split('\n')[0].slice(0, 1000),
    };
    for (let pause = 5; performance.now() < deadline; pause = Math.min(2 * pause, 100)) {
      endpoint.beat();
      if (![...this.seats.values()].some(uninformed)) break;
      await sleep(pause);
    }
    await endpoint.close();
  }

  hear(party: Party, heartbeat: Heartbeat): void {
    const { endpoint } = this;
    const seat = this.seats.get(party);
    if (seat === undefined) {
      if (this.stranger === heartbeat.session || heartbeat.leaving) return;
      this.stranger = heartbeat.session;
      this.report('warning', 'unknown_area', party, 'has an agent, but is not in this run');
      return endpoint.beatSoon();
    }
    const heard = seat.hear(heartbeat, endpoint.clock);
    if (heard === 'ignored' || endpoint.ending !== undefined) return;
    if (heartbeat.ending) {
      const reason = heartbeat.ending.reason.slice(0, 1000);
      return this.fail(
        new CommunicationError(`the agent of area ${seat.area} has left: ${reason}`),
      );
    }
    if (heard === 'new') {
      const restarted = seat.session !== undefined;
      seat.wasPresent = true;
      if (restarted) this.report('warning', 'agent_restarted', party, 'has restarted');
      else this.report('debug', 'agent_joined', party, 'is connected');
      this.epoch?.abort(new AgentRestarted());
      endpoint.beatSoon();
    }
    this.news.emit('news');
  }

  misses(party: Party): boolean {
    return (
      this.epoch === undefined && this.seats.get(party)?.isPresent(this.endpoint.clock) === false
    );
  }

  fail(error: Error): void {
    this.failure ??= error;
    this.epoch?.abort(error);
    this.news.emit('news');
  }

  describe(): HeartbeatFields {
    const seats = [...this.seats.values()].map((seat) => {
      const { busy, round, waitingFor, dropped } = seat.latest ?? {};
      const connected = seat.isPresent(this.endpoint.clock);
      const session = this.endpoint.transport && seat.session;
      return { party: seat.token, session, connected, busy, round, waitingFor, dropped };
    });
    const gathering = this.epoch === undefined && {
      waitingFor: this.absent().map((seat) => seat.token),
    };
    return { seats, iteration: this.iteration, ...gathering };
  }

  tick(): void {
    if (this.endpoint.ending !== undefined) return;
    this.reportComingsAndGoings();
    const problem = this.overdueAgents() ?? this.overdueRound();
    if (problem !== undefined) this.fail(new CommunicationError(problem));
  }

  private absent(): Seat[] {
    return [...this.seats.values()].filter((seat) => !seat.isPresent(this.endpoint.clock));
  }

  private reportComingsAndGoings(): void {
    const { clock, timing } = this.endpoint;
    for (const seat of this.seats.values()) {
      const present = seat.isPresent(clock);
      if (present === seat.wasPresent) continue;
      seat.wasPresent = present;
      if (present) this.report('info', 'agent_back', seat.area, 'is back');
      else
        this.report(
          'warning',
          'agent_away',
          seat.area,
          `is away; waiting up to ${timing.timeout} s`,
        );
    }
    const missing = this.absent().filter((seat) => seat.latest === undefined);
    if (missing.length === 0 || clock < 1 || this.saidWaiting) return;
    this.saidWaiting = true;
    const message = `waiting for ${areaNames(missing.map((seat) => seat.area))}`;
    this.log?.({ level: 'info', event: 'waiting', message });
  }

  private overdueAgents(): string | undefined {
    const { clock, timing } = this.endpoint;
    const { joinTimeout } = this;
    const overdue = (seated: boolean, limit: number): AreaId[] =>
      [...this.seats.values()]
        .filter((seat) => (seat.session !== undefined) === seated && seat.silence(clock) > limit)
        .filter((seat) => seated || !seat.isPresent(clock))
        .map((seat) => seat.area);
    const [lost, missing] = [overdue(true, timing.timeout), overdue(false, joinTimeout)];
    if (lost.length > 0) return `no word from ${areaNames(lost)} for ${timing.timeout} s`;
    if (missing.length === 0) return undefined;
    const remedy =
      'start an agent for each with the same --nats and --run, or raise --join-timeout';
    return `no agent for ${areaNames(missing)} came within ${joinTimeout} s; ${remedy}`;
  }

  /** All agents are there, yet the round does not end. */
  private overdueRound(): string | undefined {
    const { clock, timing, transport, received } = this.endpoint;
    const { round = 0, waitingFor = [] } = transport?.progress() ?? {};
    const seats = [...this.seats.values()];
    const open = waitingFor.length > 0 && this.absent().length === 0;
    const moment = open ? `${transport?.epoch} ${round}` : undefined;
    if (this.watches.round.unchangedFor(moment, clock) > timing.solveTimeout) {
      const busy = seats.filter((seat) => seat.latest?.busy).map((seat) => seat.area);
      const slow = areaNames(busy.length > 0 ? busy : waitingFor);
      return `${slow} took over ${timing.solveTimeout} s to answer; see --solve-timeout`;
    }
    const idle = open && !seats.some((seat) => seat.latest?.busy);
    const parts = seats.reduce((sum, seat) => sum + (seat.latest?.received ?? 0), received);
    const traffic = idle ? `${moment} ${parts}` : undefined;
    if (this.watches.traffic.unchangedFor(traffic, clock) <= timing.timeout) return undefined;
    const details = [`the coordinator waits for ${areaNames(waitingFor)}`];
    if (this.endpoint.dropped > 0)
      details.push(`it dropped a message ${this.endpoint.lastProblem}`);
    for (const { area, latest } of seats) {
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
