/** An agent's part in one run over NATS, through all of the run's epochs. */
import { CommunicationError, InputError } from '../shared/support/errors.js';
import type { EventLog, RunEvent } from '../shared/transport/events.js';
import { areaNames, COORDINATOR, type Party } from '../shared/transport/messages.js';
import { NATS_DEFAULTS, type NatsOptions } from '../shared/transport/nats/options.js';
import type { Heartbeat } from '../shared/transport/nats/packets.js';
import { Peer } from '../shared/transport/nats/peer.js';
import { type Role, Endpoint } from '../shared/transport/nats/endpoint.js';
import { Stopwatch } from '../shared/transport/nats/stopwatch.js';
import { partyOf, partyToken } from '../shared/transport/nats/subjects.js';
import { type Ending, isFinished } from '../shared/transport/transport.js';
import { Agent, type AgentOptions } from './agent.js';

/** Seconds that an agent waits for a first coordinator, unless told otherwise. */
const JOIN_TIMEOUT = 600;
/** Seconds that it stays after a run without one, in case its last messages need repeating. */
const LINGER = 3;

export class AgentSession implements Role {
  private readonly endpoint: Endpoint;
  private readonly coordinator = new Peer();
  private readonly run: string;
  private readonly neighbourTraffic = new Stopwatch();
  private serving?: Agent;
  private wasPresent = false;
  private settle?: { resolve(ending: Ending): void; reject(error: unknown): void };

  constructor(
    private readonly agent: AgentOptions,
    private readonly nats: NatsOptions,
    /** Whether to wait for another run when this one has no slot for the area. */
    private readonly waitsForAnotherRun: boolean,
    private readonly log?: EventLog,
  ) {
    this.run = `run "${nats.run ?? NATS_DEFAULTS.run}"`;
    this.endpoint = new Endpoint(agent.id, nats, this, log);
  }

  /** Resolves when the coordinator ends the run, or with `interrupted` on an abort. */
  async serve(signal?: AbortSignal): Promise<Ending> {
    const { endpoint, agent } = this;
    const interrupt = (): void => {
      // An agent with checkpoints on disk may come back, so the coordinator is left to wait.
      if (!agent.checkpoints?.durable && endpoint.transport !== undefined) {
        endpoint.ending = { status: 'interrupted', reason: 'it was interrupted' };
      }
      this.fail(signal?.reason);
    };
    try {
      await endpoint.open(signal);
      signal?.throwIfAborted();
      signal?.addEventListener('abort', interrupt);
      this.report(
        'info',
        'connected',
        `area ${agent.id} is waiting for the coordinator of ${this.run}`,
      );
      const ending = await new Promise<Ending>(
        (resolve, reject) => (this.settle = { resolve, reject }),
      );
      // Before the last heartbeat, at which a launcher ends this process.
      if (isFinished(ending)) agent.checkpoints?.discard();
      return ending;
    } finally {
      signal?.removeEventListener('abort', interrupt);
      await endpoint.close();
    }
  }

  hear(party: Party, heartbeat: Heartbeat): void {
    const { endpoint, agent } = this;
    if (party !== COORDINATOR) return;
    const token = partyToken(agent.id);
    const slot = heartbeat.slots.find((candidate) => candidate.party === token);
    if (slot === undefined && this.coordinator.latest === undefined)
      return this.notInRun(heartbeat);
    const heard = slot && this.coordinator.hear(heartbeat, endpoint.clock);
    if (heard === undefined || heard === 'ignored') return;
    if (heartbeat.ending) {
      const { status, reason } = heartbeat.ending;
      return this.settle?.resolve({ status, reason });
    }
    if (heard === 'new') {
      this.wasPresent = true;
      endpoint.closeEpoch();
      this.serving = undefined;
      endpoint.beatSoon();
    }
    const { epoch } = heartbeat;
    if (slot?.session !== endpoint.session || epoch === '' || epoch === endpoint.transport?.epoch)
      return;
    this.serving = new Agent(endpoint.openEpoch(epoch), agent);
    endpoint.beatSoon();
    this.report('info', 'joined', `area ${agent.id} has joined ${this.run}`);
  }

  misses(party: Party): boolean {
    return party === COORDINATOR && this.coordinator.latest === undefined;
  }

  fail(error: Error): void {
    this.settle?.reject(error);
  }

  tick(): void {
    const { clock, timing } = this.endpoint;
    const { coordinator } = this;
    const { joinTimeout = JOIN_TIMEOUT } = this.nats;
    const present = coordinator.isPresent(clock);
    if (present !== this.wasPresent) {
      this.wasPresent = present;
      const away = `the coordinator is away; waiting up to ${timing.timeout} s`;
      if (present) this.report('info', 'coordinator_back', 'the coordinator is back');
      else this.report('warning', 'coordinator_away', away);
    }
    if (coordinator.latest === undefined) {
      if (clock <= joinTimeout) return;
      this.fail(
        new CommunicationError(`no coordinator of ${this.run} came within ${joinTimeout} s`),
      );
    } else if (this.serving?.unattendedState !== undefined) {
      this.checkUnattended(this.serving, present);
    } else if (coordinator.silence(clock) > timing.timeout) {
      this.fail(new CommunicationError(`no word from the coordinator for ${timing.timeout} s`));
    }
  }

  /** In a step that needs no coordinator, it is the neighbours that must not fall silent. */
  private checkUnattended(agent: Agent, hasCoordinator: boolean): void {
    const { clock, timing, received } = this.endpoint;
    const { unattendedState } = agent;
    const quiet = this.neighbourTraffic.unchangedFor(
      hasCoordinator ? undefined : `${unattendedState} ${received}`,
      clock,
    );
    if (unattendedState === 'running' && quiet > timing.timeout) {
      const neighbours = areaNames(agent.progress().waitingFor);
      this.fail(new CommunicationError(`no word from ${neighbours} for ${timing.timeout} s`));
    } else if (unattendedState === 'ended' && quiet > Math.min(LINGER, timing.timeout)) {
      try {
        this.settle?.resolve({ status: agent.concludeAlone(), reason: '' });
      } catch (error) {
        this.settle?.reject(error);
      }
    }
  }

  private notInRun({ slots, ending, leaving }: Heartbeat): void {
    if (this.waitsForAnotherRun || ending || leaving) return;
    const areas = areaNames(slots.flatMap(({ party }) => partyOf(party) ?? []));
    this.fail(new InputError(`${this.run} has no area ${this.agent.id}, only ${areas}`));
  }

  private report(level: RunEvent['level'], event: string, message: string): void {
    this.log?.({ level, event, message, data: { area: this.agent.id } });
  }
}
