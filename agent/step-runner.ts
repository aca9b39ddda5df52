/** Runs an algorithm's steps, with their exchanges between neighbours. */
import type { AgentStep, Conversation, Exchange, Fields } from '../shared/algorithms/algorithm.js';
import type { AreaId } from '../shared/grid/areas/area.js';
import { encodedSize, requireFinite, shapeProblem } from '../shared/transport/fields.js';
import type {
  Answer,
  PeerAbort,
  PeerMessage,
  Message,
  StepRequest,
} from '../shared/transport/messages.js';
import type { Transport } from '../shared/transport/transport.js';

type Incoming = Message<PeerMessage | PeerAbort>;

/** A neighbour is at most one exchange ahead; the rest is room for invalid copies. */
const INBOX_SIZE = 8;

/** Thrown when a neighbour has left the step. */
export class NeighbourAborted extends Error {}

export interface StepListener {
  answered(answer: Answer): void;
  failed(error: unknown): void;
}

interface Running {
  name: string;
  conversation: Conversation<Fields>;
  exchange?: Exchange;
  /** By neighbour; null for a `PeerAbort`. */
  received: (Fields | null | undefined)[];
}

export class StepRunner {
  private readonly inboxes: Incoming[][];
  private readonly positions: Map<AreaId, number>;
  /** By neighbour: the messages sent to it in this step. */
  private readonly sent: number[];
  private running?: Running;
  private round = 0;
  private spent = { seconds: 0, messages: 0, bytes: 0, exchanges: 0 };

  constructor(
    private readonly transport: Transport,
    private readonly neighbours: readonly AreaId[],
    private readonly listener: StepListener,
  ) {
    this.inboxes = neighbours.map(() => []);
    this.sent = neighbours.map(() => 0);
    this.positions = new Map(neighbours.map((id, peer) => [id, peer]));
  }

  start({ round, step: name, fields }: Message<StepRequest>, step: AgentStep): void {
    this.round = round;
    this.sent.fill(0);
    this.spent = { seconds: 0, messages: 0, bytes: 0, exchanges: 0 };
    const conversation = converse(step, fields);
    this.running = { name, conversation, received: [] };
    this.advance();
  }

  /** `round` is that of the latest request. A message may overtake the next. */
  receive(from: AreaId, message: Incoming, round: number): void {
    const peer = this.positions.get(from);
    if (peer === undefined) return this.transport.reject(from, 'it is not a neighbour');
    if (message.round < round) return;
    const answered = message.round === round ? this.sent[peer] : 0;
    const latest = message.kind === 'peerAbort' ? answered + 1 : answered;
    if (message.round > round + 1 || message.exchange > latest) {
      return this.transport.reject(
        from,
        `round ${message.round}.${message.exchange} has not begun`,
      );
    }
    const inbox = this.inboxes[peer];
    if (inbox.push(message) > INBOX_SIZE) inbox.shift();
    if (this.running === undefined) this.abortUnanswered();
    else this.advance();
  }

  waitingFor(): AreaId[] {
    const { running } = this;
    return this.neighbours.filter((_, peer) => running && running.received[peer] === undefined);
  }

  /** Computes, if all answers are there, until the step ends or has to wait. */
  private advance(): void {
    const { running } = this;
    if (running === undefined) return;
    let result: Fields | undefined;
    try {
      result = this.compute(running);
    } catch (error) {
      this.running = undefined;
      this.neighbours.forEach((_, peer) => this.sendAbort(peer));
      return this.listener.failed(error);
    }
    if (result === undefined) return;
    this.running = undefined;
    this.abortUnanswered();
    this.listener.answered({ kind: 'answer', fields: result, ...this.spent });
  }

  private compute(running: Running): Fields | undefined {
    const answers = this.collect(running);
    if (answers === undefined) return undefined;
    if (!answers.every((fields) => fields !== null)) throw new NeighbourAborted();
    const started = performance.now();
    let next = running.conversation.next(answers);
    while (!next.done && this.neighbours.length === 0) next = running.conversation.next([]);
    this.spent.seconds += (performance.now() - started) / 1000;
    if (next.done) return requireFinite(running.name, next.value);
    this.send(running, next.value);
    // The messages leave first, even if their answers are here already.
    if (this.inboxes.some((inbox) => inbox.length > 0)) queueMicrotask(() => this.advance());
    return undefined;
  }

  private send(running: Running, exchange: Exchange): void {
    const { round, spent } = this;
    const { step } = exchange;
    running.exchange = exchange;
    running.received = this.neighbours.map(() => undefined);
    this.neighbours.forEach((neighbour, peer) => {
      const fields = requireFinite(step, exchange.send(peer));
      const message: Incoming = {
        kind: 'peerMessage',
        round,
        exchange: spent.exchanges,
        step,
        fields,
      };
      this.transport.send(neighbour, message);
      this.sent[peer]++;
      spent.messages++;
      spent.bytes += encodedSize(fields);
    });
    spent.exchanges++;
  }

  /** Every neighbour's answer to the open exchange, once all are there. */
  private collect({ exchange, received }: Running): (Fields | null)[] | undefined {
    if (exchange === undefined) return [];
    const open = this.spent.exchanges - 1;
    this.inboxes.forEach((inbox, peer) => {
      if (inbox.length === 0) return;
      this.inboxes[peer] = [];
      for (const message of inbox) {
        const ahead = message.round - this.round || message.exchange - open;
        if (ahead > 0) this.inboxes[peer].push(message);
        if (ahead !== 0 || received[peer] !== undefined) continue;
        if (message.kind === 'peerAbort') received[peer] = null;
        else if (this.accepts(peer, message, exchange)) received[peer] = message.fields;
      }
    });
    return received.every((answer) => answer !== undefined) ? received : undefined;
  }

  private accepts(peer: number, message: PeerMessage, exchange: Exchange): boolean {
    const problem =
      message.step === exchange.step
        ? shapeProblem(message.fields, exchange.expect(peer))
        : 'it belongs to another step';
    if (problem === undefined) return true;
    this.transport.reject(this.neighbours[peer], `${problem} in step "${exchange.step}"`);
    return false;
  }

  /** A neighbour that opens an exchange after this agent's step has ended must not wait. */
  private abortUnanswered(): void {
    this.inboxes.forEach((inbox, peer) => {
      if (inbox.length === 0) return;
      this.inboxes[peer] = inbox.filter((message) => message.round > this.round);
      const unanswered = ({ kind, round, exchange }: Incoming): boolean =>
        kind === 'peerMessage' && round === this.round && exchange === this.sent[peer];
      if (inbox.some(unanswered)) this.sendAbort(peer);
    });
  }

  private sendAbort(peer: number): void {
    const { round, sent, neighbours } = this;
    this.transport.send(neighbours[peer], { kind: 'peerAbort', round, exchange: sent[peer] });
  }
}

function* converse(step: AgentStep, request: Fields): Conversation<Fields> {
  const result = step.run(request);
  return Symbol.iterator in result ? yield* result as Conversation<Fields> : result;
}
