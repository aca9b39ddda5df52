/** The transport over NATS, for one epoch: a link to each peer. */
import type { tieline as wire } from '../../../proto/generated/tieline.js';
import { messageOf } from '../../support/errors.js';
import type { Message, Party } from '../messages.js';
import type { Listener, RequestProgress, Transport } from '../transport.js';
import { decodeMessage, encodeMessage } from './codec.js';
import { ReliableLink } from './link.js';
import { partyToken } from './subjects.js';

/** Bytes. Large enough to cost little, small enough to repeat. */
const MAX_PART_BYTES = 128 * 1024;
/** Room in a NATS message for the names and receipts around a part. */
const FRAME_OVERHEAD = 768;
/** Far more peers than a run has; a flood of made-up senders gets no further. */
const MAX_LINKS = 4096;

export interface Carrier {
  maxPayload(): number;
  publish(receiver: string, frame: wire.Frame.$Properties): void;
  progressed(): void;
  reject(from: Party, problem: string): void;
}

export class NatsTransport implements Transport {
  private readonly links = new Map<Party, ReliableLink>();
  private readonly arrivals: { from: Party; bytes: Uint8Array }[] = [];
  private listener?: Listener;
  private closed = false;

  constructor(
    readonly epoch: string,
    private readonly carrier: Carrier,
  ) {}

  send(to: Party, message: Message): void {
    if (!this.closed) this.linkTo(to).send(encodeMessage(message));
  }

  listen(listener: Listener): void {
    this.listener = listener;
  }

  reject(from: Party, problem: string): void {
    this.carrier.reject(from, problem);
  }

  progress(): RequestProgress | undefined {
    return this.listener?.progress();
  }

  /** Throws if the frame is not valid. One of an earlier epoch is merely late. */
  receive(from: Party, frame: wire.Frame): void {
    if (frame.epoch !== this.epoch || this.listener === undefined) return;
    if (this.links.size >= MAX_LINKS && !this.links.has(from)) throw new Error('too many senders');
    this.linkTo(from).receive(frame);
  }

  close(): void {
    this.closed = true;
    this.listener = undefined;
    for (const link of this.links.values()) link.close();
  }

  private linkTo(peer: Party): ReliableLink {
    let link = this.links.get(peer);
    if (link !== undefined) return link;
    const { carrier, epoch } = this;
    const receiver = partyToken(peer);
    link = new ReliableLink({
      partSize: () => Math.max(64, Math.min(MAX_PART_BYTES, carrier.maxPayload() - FRAME_OVERHEAD)),
      publish: ({ part, receipts }) => carrier.publish(receiver, { epoch, part, receipts }),
      progressed: () => carrier.progressed(),
      deliver: (bytes) => {
        if (this.arrivals.push({ from: peer, bytes }) === 1) queueMicrotask(() => this.deliver());
      },
    });
    this.links.set(peer, link);
    return link;
  }

  /** One message per microtask: what it makes the listener send leaves before the next is read. */
  private deliver(): void {
    const { from, bytes } = this.arrivals[0];
    try {
      this.listener?.receive(from, decodeMessage(bytes));
    } catch (error) {
      this.reject(from, messageOf(error));
    }
    this.arrivals.shift();
    if (this.arrivals.length > 0) queueMicrotask(() => this.deliver());
  }
}
