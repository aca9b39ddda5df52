/** The coordinator's side of one epoch: a request to every agent, then a reply from each. */
import { setImmediate } from 'node:timers/promises';
import {
  type Conversation,
  type Exchange,
  type Fields,
  RunFailure,
} from '../../shared/algorithms/algorithm.js';
import type { AreaId } from '../../shared/grid/areas/area.js';
import { InputError, MemoryError, OUT_OF_MEMORY } from '../../shared/support/errors.js';
import { encodedSize, requireFinite, shapeProblem } from '../../shared/transport/fields.js';
import {
  COORDINATOR,
  type Failure,
  type Message,
  type Party,
  type Reply,
  type Request,
} from '../../shared/transport/messages.js';
import type { Epoch, Listener, RequestProgress } from '../../shared/transport/transport.js';
import type { Traffic } from './run-types.js';

type ReplyOf<Kind> = Extract<Reply, { kind: Kind }>;

interface OpenRequest {
  kind: Reply['kind'];
  problem?(reply: Reply, peer: number): string | undefined;
  replies: (Reply | undefined)[];
  missing: number;
  resolve(replies: Reply[]): void;
  reject(error: unknown): void;
}

/** What the algorithm's exchanges have cost. */
export interface Usage extends Traffic {
  /** By area. */
  solveSeconds: number[];
}

export class Session implements Listener {
  private readonly positions: Map<AreaId, number>;
  private readonly stop: () => void;
  private round = 0;
  private roundAtPause = 0;
  private open?: OpenRequest;
  private usage: Usage;

  constructor(
    private readonly epoch: Epoch,
    readonly areas: readonly AreaId[],
    private readonly signal?: AbortSignal,
  ) {
    this.positions = new Map(areas.map((id, peer) => [id, peer]));
    this.usage = this.noUsage();
    this.stop = () => this.open?.reject(signal?.aborted ? signal.reason : epoch.broken.reason);
    signal?.addEventListener('abort', this.stop);
    epoch.broken.addEventListener('abort', this.stop);
    epoch.transport.listen(this);
  }

  close(): void {
    this.signal?.removeEventListener('abort', this.stop);
  }

  /** The replies in area order. Throws the failure of the first area that has one. */
  async ask<Kind extends Reply['kind']>(
    request: (peer: number) => Request,
    kind: Kind,
    problem?: (reply: ReplyOf<Kind>, peer: number) => string | undefined,
  ): Promise<ReplyOf<Kind>[]> {
    this.signal?.throwIfAborted();
    this.epoch.broken.throwIfAborted();
    const round = ++this.round;
    const replies = await new Promise<Reply[]>((resolve, reject) => {
      const missing = this.areas.length;
      this.open = { kind, problem, replies: new Array(missing), missing, resolve, reject };
      this.areas.forEach((id, peer) => this.epoch.transport.send(id, { ...request(peer), round }));
    });
    this.throwFailure(replies);
    return replies as ReplyOf<Kind>[];
  }

  /** Carries the exchanges of the algorithm's coordinator half until it returns. */
  async converse<T>(conversation: Conversation<T>): Promise<T> {
    let next = conversation.next([]);
    while (!next.done) next = conversation.next(await this.exchange(next.value));
    return next.value;
  }

  /** The usage since the last call. */
  takeUsage(): Usage {
    const { usage } = this;
    this.usage = this.noUsage();
    return usage;
  }

  /** Lets timers and signals in, if an iteration has needed no agent. */
  async pause(): Promise<void> {
    if (this.round === this.roundAtPause) await setImmediate();
    this.roundAtPause = this.round;
    this.signal?.throwIfAborted();
  }

  /** Whether the agents are past joining and have answered every request. */
  get ready(): boolean {
    return this.round > 2 && this.open === undefined;
  }

  progress(): RequestProgress {
    const { open, round } = this;
    return { round, waitingFor: this.areas.filter((_, peer) => open && !open.replies[peer]) };
  }

  receive(from: Party, message: Message): void {
    const { open } = this;
    const { transport } = this.epoch;
    const peer = from === COORDINATOR ? undefined : this.positions.get(from);
    if (peer === undefined) return transport.reject(from, 'it is not in this run');
    if (message.round > this.round) {
      return transport.reject(from, `round ${message.round} has not begun`);
    }
    if (message.round < this.round || open === undefined || open.replies[peer]) return;
    if (message.kind !== 'failure') {
      if (message.kind !== open.kind) return transport.reject(from, `"${open.kind}" was due`);
      const problem = open.problem?.(message, peer);
      if (problem !== undefined) return transport.reject(from, problem);
    }
    open.replies[peer] = message;
    if (--open.missing > 0) return;
    this.open = undefined;
    open.resolve(open.replies as Reply[]);
  }

  private async exchange(exchange: Exchange): Promise<Fields[]> {
    const { usage } = this;
    const { step } = exchange;
    const answers = await this.ask(
      (peer) => {
        const fields = requireFinite(step, exchange.send(peer));
        usage.bytes += encodedSize(fields);
        return { kind: 'step', step, fields };
      },
      'answer',
      ({ fields }, peer) => {
        const problem = shapeProblem(fields, exchange.expect(peer));
        return problem && `${problem} in step "${step}"`;
      },
    );
    let betweenNeighbours = 0;
    answers.forEach(({ fields, seconds, messages, bytes, exchanges }, peer) => {
      usage.messages += 2 + messages;
      usage.bytes += encodedSize(fields) + bytes;
      usage.solveSeconds[peer] += seconds;
      betweenNeighbours = Math.max(betweenNeighbours, exchanges);
    });
    usage.exchanges += 1 + betweenNeighbours;
    return answers.map((answer) => answer.fields);
  }

  private throwFailure(replies: readonly Reply[]): void {
    let unanswered: AreaId | undefined;
    replies.forEach((reply, peer) => {
      if (reply.kind !== 'failure') return;
      if (reply.cause === 'neighbour') unanswered ??= this.areas[peer];
      else throw errorOf(reply, this.areas.length === 1 ? '' : `area ${this.areas[peer]}: `);
    });
    if (unanswered !== undefined) {
      throw new Error(
        `area ${unanswered} opened an exchange that a neighbour's step does not have`,
      );
    }
  }

  private noUsage(): Usage {
    return { messages: 0, bytes: 0, exchanges: 0, solveSeconds: this.areas.map(() => 0) };
  }
}

function errorOf({ cause, reason }: Failure, prefix: string): Error {
  if (cause === 'input' && reason.startsWith(OUT_OF_MEMORY)) {
    return new MemoryError(prefix + reason.slice(OUT_OF_MEMORY.length));
  }
  if (cause === 'input') return new InputError(prefix + reason);
  if (cause === 'internal' || cause === 'neighbour') return new Error(prefix + reason);
  return new RunFailure(cause, prefix + reason);
}
