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

type Post = Message<PeerMessage | PeerAbort>;

/** A neighbour is at most one exchange ahead; the rest is room for invalid copies. */
const MAILBOX_SIZE = 8;

/** Thrown when a neighbour has left the step. */
export class Abandoned extends Error {}

export interface StepListener {
  answered(answer: Answer): void;
  failed(error: unknown): void;
}

interface Running {
  name: string;
  conversation: Conversation<Fields>;
  exchange?: Exchange;
  /** By neighbour; null for an apology. */
  received: (Fields | null | undefined)[];
}

export class StepRunner {
  private readonly mailboxes: Post[][];
  private readonly positions: Map<AreaId, number>;
  /** By neighbour: the letters sent to it in this step. */
  private readonly sent: number[];
  private running?: Running;
  private round = 0;
  private spent = { seconds: 0, messages: 0, bytes: 0, exchanges: 0 };

  constructor(
    private readonly transport: Transport,
    private readonly neighbours: readonly AreaId[],
    private readonly listener: StepListener,
  ) {
    this.mailboxes = neighbours.map(() => []);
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

  /** `round` is that of the latest request. A letter may overtake the next. */
  receive(from: AreaId, post: Post, round: number): void {
    const peer = this.positions.get(from);
    if (peer === undefined) return this.transport.reject(from, 'it is not a neighbour');
    if (post.round < round) return;
    const answered = post.round === round ? this.sent[peer] : 0;
    const latest = post.kind === 'apology' ? answered + 1 : answered;
    if (post.round > round + 1 || post.exchange > latest) {
      return this.transport.reject(from, `round ${post.round}.${post.exchange} has not begun`);
    }
    const mailbox = this.mailboxes[peer];
    if (mailbox.push(post) > MAILBOX_SIZE) mailbox.shift();
    if (this.running === undefined) this.declineUnanswered();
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
      this.neighbours.forEach((_, peer) => this.apologize(peer));
      return this.listener.failed(error);
    }
    if (result === undefined) return;
    this.running = undefined;
    this.declineUnanswered();
    this.listener.answered({ kind: 'answer', fields: result, ...this.spent });
  }

  private compute(running: Running): Fields | undefined {
    const answers = this.collect(running);
    if (answers === undefined) return undefined;
    if (!answers.every((fields) => fields !== null)) throw new Abandoned();
    const started = performance.now();
    let next = running.conversation.next(answers);
    while (!next.done && this.neighbours.length === 0) next = running.conversation.next([]);
    this.spent.seconds += (performance.now() - started) / 1000;
    if (next.done) return requireFinite(running.name, next.value);
    this.send(running, next.value);
    // The letters leave first, even if their answers are here already.
    if (this.mailboxes.some((mailbox) => mailbox.length > 0)) queueMicrotask(() => this.advance());
    return undefined;
  }

  private send(running: Running, exchange: Exchange): void {
    const { round, spent } = this;
    const { step } = exchange;
    running.exchange = exchange;
    running.received = this.neighbours.map(() => undefined);
    this.neighbours.forEach((neighbour, peer) => {
      const fields = requireFinite(step, exchange.send(peer));
      const letter: Post = { kind: 'letter', round, exchange: spent.exchanges, step, fields };
      this.transport.send(neighbour, letter);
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
    this.mailboxes.forEach((mailbox, peer) => {
      if (mailbox.length === 0) return;
      this.mailboxes[peer] = [];
      for (const post of mailbox) {
        const ahead = post.round - this.round || post.exchange - open;
        if (ahead > 0) this.mailboxes[peer].push(post);
        if (ahead !== 0 || received[peer] !== undefined) continue;
        if (post.kind === 'apology') received[peer] = null;
        else if (this.accepts(peer, post, exchange)) received[peer] = post.fields;
      }
    });
    return received.every((answer) => answer !== undefined) ? received : undefined;
  }

  private accepts(peer: number, letter: PeerMessage, exchange: Exchange): boolean {
    const problem =
      letter.step === exchange.step
        ? shapeProblem(letter.fields, exchange.expect(peer))
        : 'it belongs to another step';
    if (problem === undefined) return true;
    this.transport.reject(this.neighbours[peer], `${problem} in step "${exchange.step}"`);
    return false;
  }

  /** A neighbour that opens an exchange after this agent's step has ended must not wait. */
  private declineUnanswered(): void {
    this.mailboxes.forEach((mailbox, peer) => {
      if (mailbox.length === 0) return;
      this.mailboxes[peer] = mailbox.filter((post) => post.round > this.round);
      const unanswered = ({ kind, round, exchange }: Post): boolean =>
        kind === 'letter' && round === this.round && exchange === this.sent[peer];
      if (mailbox.some(unanswered)) this.apologize(peer);
    });
  }

  private apologize(peer: number): void {
    const { round, sent, neighbours } = this;
    this.transport.send(neighbours[peer], { kind: 'apology', round, exchange: sent[peer] });
  }
}

function* converse(step: AgentStep, request: Fields): Conversation<Fields> {
  const result = step.run(request);
  return Symbol.iterator in result ? yield* result as Conversation<Fields> : result;
}
