/** A connection to any one of the servers, reopened whenever it breaks. */
import { isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { type NatsConnection, PermissionViolationError } from '@nats-io/transport-node';
import { CommunicationError, InputError, messageOf } from '../../support/errors.js';
import type { EventLog } from '../events.js';
import {
  dial,
  type Identity,
  labelOf,
  parseServer,
  readIdentity,
  Refused,
  type Server,
} from './dial.js';
import { type NatsOptions, timingOf } from './options.js';

/** Seconds for which to try at the start, unless a join timeout is set. */
const CONNECT_TIMEOUT = 2;
/** Milliseconds between two passes over the servers. */
const RETRY = { first: 50, max: 1000 };

export interface ConnectionEnds {
  /** Of this party's key in a folder of keys. */
  name: string;
  subjects: readonly string[];
  receive(subject: string, data: Uint8Array): void;
  /** The server does not let this party use a subject. */
  denied(error: Refused): void;
  /** The connection is lost for good. */
  failed(error: Error): void;
  reconnected?(): void;
  log?: EventLog;
}

export class Connection {
  private readonly servers: Server[];
  private readonly identity: Identity;
  private readonly timeout: number;
  private readonly closing = new AbortController();
  private client?: NatsConnection;
  private payloadLimit = 0;

  constructor(
    private readonly options: NatsOptions,
    private readonly ends: ConnectionEnds,
  ) {
    if (options.servers.length === 0) throw new InputError('no NATS server is named');
    this.servers = options.servers.map(parseServer);
    this.identity = readIdentity(options, ends.name);
    this.timeout = timingOf(options).timeout;
  }

  get connected(): boolean {
    return this.client !== undefined;
  }

  /** The most bytes that the server takes in one message. */
  get maxPayload(): number {
    return this.payloadLimit;
  }

  async open(signal?: AbortSignal): Promise<void> {
    const abort = (): void => this.closing.abort(signal?.reason);
    signal?.throwIfAborted();
    signal?.addEventListener('abort', abort);
    try {
      await this.connect(this.options.joinTimeout ?? CONNECT_TIMEOUT, 'cannot reach');
    } finally {
      signal?.removeEventListener('abort', abort);
    }
  }

  /** While the connection is down, the message is lost like any other. */
  publish(subject: string, data: Uint8Array): void {
    if (this.client === undefined || this.client.isClosed()) return;
    if (data.length <= this.payloadLimit) return this.client.publish(subject, data);
    const problem = `the NATS server's max_payload of ${this.payloadLimit} bytes is too small`;
    this.ends.failed(new Refused(problem));
  }

  /** Gives what has been published a moment to leave. */
  async close(): Promise<void> {
    const { client } = this;
    this.closing.abort();
    this.client = undefined;
    if (client === undefined) return;
    const flushed = client.flush().catch(() => undefined);
    await Promise.race([flushed, client.closed(), sleep(500, undefined, { ref: false })]);
    await client.close();
  }

  private async connect(seconds: number, failure: string): Promise<void> {
    const { signal } = this.closing;
    const deadline = performance.now() + 1000 * seconds;
    const pingInterval = Math.min(Math.max(100 * this.timeout, 1000), 10_000);
    for (let pause = RETRY.first; ; pause = Math.min(2 * pause, RETRY.max)) {
      const problems: string[] = [];
      let refusal: Refused | undefined;
      for (const server of [...this.servers]) {
        try {
          return await this.adopt(await dial(server, this.identity, pingInterval, signal), server);
        } catch (error) {
          signal.throwIfAborted();
          if (error instanceof Refused) refusal = error;
          problems.push(`${labelOf(server)} (${messageOf(error)})`);
        }
      }
      if (refusal !== undefined) throw refusal;
      // One pass may time out merely because this process was not scheduled.
      if (pause > RETRY.first && performance.now() >= deadline) {
        throw new CommunicationError(`${failure} the NATS server at ${problems.join(', ')}`);
      }
      await sleep(pause, undefined, { signal });
    }
  }

  private async adopt(client: NatsConnection, server: Server): Promise<void> {
    if (this.closing.signal.aborted) {
      await client.close();
      this.closing.signal.throwIfAborted();
    }
    this.client = client;
    this.payloadLimit = client.info?.max_payload ?? 0;
    for (const subject of this.ends.subjects) {
      client.subscribe(subject, {
        // A denied subscription also shows among the statuses.
        callback: (error, message) =>
          void (error ?? this.ends.receive(message.subject, message.data)),
      });
    }
    this.learnCluster(client, server);
    this.watch(client, server).catch((error: Error) => {
      if (!this.closing.signal.aborted) this.ends.failed(error);
    });
  }

  private async watch(client: NatsConnection, server: Server): Promise<void> {
    const { ends } = this;
    for await (const status of client.status()) {
      if (status.type === 'update') this.learnCluster(client, server);
      if (status.type === 'error' && status.error instanceof PermissionViolationError) {
        const { operation, subject } = status.error;
        const act = operation === 'publish' ? 'publish to' : 'subscribe to';
        const remedy = `check that the key is that of ${ends.name}, for this run and these areas`;
        ends.denied(
          new Refused(`the NATS server does not let this key ${act} ${subject}; ${remedy}`),
        );
      }
    }
    if (this.closing.signal.aborted) return;
    this.client = undefined;
    const data = { server: labelOf(server) };
    const message = `lost the NATS server at ${data.server}; reconnecting`;
    ends.log?.({ level: 'warning', event: 'disconnected', message, data });
    this.servers.push(...this.servers.splice(this.servers.indexOf(server), 1));
    await this.connect(this.timeout, `for ${this.timeout} s, could not reach`);
    ends.log?.({ level: 'info', event: 'reconnected', message: 'reconnected to NATS' });
    ends.reconnected?.();
  }

  /** The other nodes of the cluster, as this one advertises them. */
  private learnCluster(client: NatsConnection, via: Server): void {
    for (const url of client.info?.connect_urls ?? []) {
      const { host, port } = parseServer(url);
      if (this.servers.some((known) => known.host === host && known.port === port)) continue;
      this.servers.push({
        ...via,
        host,
        port,
        tlsName: isIP(host) && !isIP(via.host) ? via.tlsName : host,
      });
    }
  }
}
