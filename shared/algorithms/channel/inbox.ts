/**
 * The receiving end of a simulated channel. The transport delivers every message intact, and the
 * receiver then spoils it, so threads and transports cannot change an experiment.
 */
import { prefixed, withPrefix } from '../../support/snapshot.js';
import { Draws } from '../../support/random.js';
import type { Fields, Resumable, Snapshot } from '../algorithm.js';
import { behaviourOf, type Channel, impairmentsOf, type Party } from './channel.js';

/** What the receiver holds from one sender. */
export interface Delivery {
  /** Undefined until a first message has come through. */
  fields?: Fields;
  /** The rounds since it was sent: 0 for this round's. */
  age: number;
}

interface InTransit {
  sent: number;
  due: number;
  fields: Fields;
}

class IncomingLink {
  /** Oldest first. Only the first can have arrived: it is the one that the receiver holds. */
  messages: InTransit[] = [];
  lostLast = false;
  private readonly impairments: ReturnType<typeof impairmentsOf>;
  private readonly sender: ReturnType<typeof behaviourOf>;

  constructor(
    private readonly channel: Channel,
    private readonly from: Party,
    private readonly to: Party,
  ) {
    this.impairments = impairmentsOf(channel, from, to);
    this.sender = behaviourOf(channel, from);
  }

  receive(round: number, fields: Fields | undefined): Delivery {
    const { delay, jitter } = this.impairments;
    const draws = new Draws(this.channel.seed ?? 0, this.from, this.to, round);
    if (fields !== undefined) {
      this.lostLast = draws.uniform() < this.chanceOfLoss(round);
      const due = round + delay + Math.floor(draws.uniform() * (jitter + 1));
      if (!this.lostLast)
        this.messages.push({ sent: round, due, fields: this.spoil(fields, draws) });
    }
    // A message that a newer one has overtaken is of no use.
    const newest = this.messages.reduce((found, { due }, k) => (due <= round ? k : found), -1);
    if (newest < 0) return { age: round };
    this.messages.splice(0, newest);
    return { fields: this.messages[0].fields, age: round - this.messages[0].sent };
  }

  /** Gilbert's two-state chain, which starts in its steady state. */
  private chanceOfLoss(round: number): number {
    const { loss, burst } = this.impairments;
    if (round === 1 || loss === 0 || loss === 1) return loss;
    // Bursts cannot be so short that more than every delivery would have to start one.
    const recovery = Math.min(1 / burst, (1 - loss) / loss);
    return this.lostLast ? 1 - recovery : (recovery * loss) / (1 - loss);
  }

  private spoil(fields: Fields, draws: Draws): Fields {
    const { noise, errors, errorSize } = this.impairments;
    const { scale, offset } = this.sender;
    const spoilValue = (value: number): number => {
      let seen = scale * value + offset;
      if (noise > 0) seen += noise * draws.gaussian();
      if (errors > 0 && draws.uniform() < errors) seen += errorSize * (2 * draws.uniform() - 1);
      return seen;
    };
    // By name, since transports need not keep the order of the fields.
    const names = Object.keys(fields).sort();
    return Object.fromEntries(names.map((name) => [name, fields[name].map(spoilValue)]));
  }
}

export class Inbox implements Resumable {
  private readonly links: IncomingLink[];
  private round = 0;

  constructor(channel: Channel, receiver: Party, senders: readonly Party[]) {
    this.links = senders.map((sender) => new IncomingLink(channel, sender, receiver));
  }

  /** Call once a round, with each sender's true message, or undefined if it sent none. */
  receive(messages: readonly (Fields | undefined)[]): Delivery[] {
    this.round++;
    return this.links.map((link, peer) => link.receive(this.round, messages[peer]));
  }

  snapshot(): Snapshot {
    const snapshot: Snapshot = { round: Float64Array.of(this.round) };
    this.links.forEach(({ messages, lostLast }, peer) => {
      snapshot[`${peer}.lostLast`] = Float64Array.of(Number(lostLast));
      snapshot[`${peer}.sent`] = Float64Array.from(messages, ({ sent }) => sent);
      snapshot[`${peer}.due`] = Float64Array.from(messages, ({ due }) => due);
      messages.forEach(({ fields }, k) =>
        Object.assign(snapshot, prefixed(`${peer}.${k}`, fields)),
      );
    });
    return snapshot;
  }

  restore(snapshot: Snapshot): void {
    [this.round] = snapshot.round;
    this.links.forEach((link, peer) => {
      const own = withPrefix(`${peer}`, snapshot);
      link.lostLast = own.lostLast[0] === 1;
      link.messages = Array.from(own.sent, (sent, k) => ({
        sent,
        due: own.due[k],
        fields: withPrefix(`${k}`, own),
      }));
    });
  }
}
