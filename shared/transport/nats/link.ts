/**
 * Delivery of whole messages to one peer over a network that loses, repeats and reorders frames.
 * Receipts ride on the next frame. When one is overdue the sender probes, and repeats only the
 * parts that the peer says it lacks, so a peer that is merely busy is not sent a block twice.
 */
import { crc32 } from 'node:zlib';
import type { tieline as wire } from '../../../proto/generated/tieline.js';

export const MAX_MESSAGE_BYTES = 256 * 2 ** 20;
const MAX_PARTS = 2 ** 20;
/** Parts sent before the sender waits for a receipt. */
const WINDOW = 32;
/** Bytes up to which a message serves as its own probe. */
const SMALL = 1400;
/** Milliseconds before the first probe: short after a loss, growing while all goes well. */
const PROBE_DELAY = { min: 10, max: 250, growth: 1.1 };
const BACK_OFF = { max: 500, growth: 1.5 };
/** Parties take turns, so few messages are ever under way. */
const MAX_UNFINISHED = 4;
const REMEMBERED = 32;

export interface Frame {
  part?: wire.Part.$Properties;
  receipts: wire.Receipt.$Properties[];
}

export interface LinkEnds {
  /** The most bytes that a part may hold. */
  partSize(): number;
  publish(frame: Frame): void;
  /** A part has arrived for the first time. */
  progressed(): void;
  deliver(message: Uint8Array): void;
}

interface Outgoing {
  id: number;
  checksum: number;
  parts: Uint8Array[];
  probes: number;
  /** Earlier probes left before the latest data, so their receipts say nothing of it. */
  firstCurrentProbe: number;
  /** Parts from here on have never been sent. */
  unsent: number;
  timer?: NodeJS.Timeout;
}

interface Incoming {
  parts: Map<number, Uint8Array>;
  bytes: number;
}

export class ReliableLink {
  private readonly outgoing = new Map<number, Outgoing>();
  /** By id, checksum and count, so that a corrupt copy cannot take the place of the true one. */
  private readonly incoming = new Map<string, Incoming>();
  private readonly delivered = new Set<string>();
  private owed: Frame['receipts'] = [];
  private lastId = 0;
  private probeDelay = PROBE_DELAY.max;

  constructor(private readonly ends: LinkEnds) {}

  send(bytes: Uint8Array): void {
    if (bytes.length > MAX_MESSAGE_BYTES) {
      throw new RangeError(`a message of ${bytes.length} bytes is above the protocol's limit`);
    }
    const size = this.ends.partSize();
    const parts: Uint8Array[] = [];
    for (let at = 0; at < bytes.length; at += size) parts.push(bytes.subarray(at, at + size));
    const id = ++this.lastId;
    const checksum = crc32(bytes);
    const message = { id, checksum, parts, probes: 0, firstCurrentProbe: 1, unsent: 0 };
    this.outgoing.set(id, message);
    this.transmit(message, [...parts.keys()]);
  }

  /** Throws, saying what is wrong, if the frame is not valid. */
  receive({ part, receipts }: wire.Frame): void {
    for (const receipt of receipts) this.takeReceipt(receipt);
    if (part) this.takePart(part);
  }

  close(): void {
    for (const { timer } of this.outgoing.values()) clearTimeout(timer);
    this.outgoing.clear();
  }

  private transmit(message: Outgoing, indices: readonly number[]): void {
    const burst = indices.slice(0, WINDOW);
    message.firstCurrentProbe = message.probes + 1;
    for (const index of burst) {
      this.publish(message, { index, data: message.parts[index] });
      message.unsent = Math.max(message.unsent, index + 1);
    }
    if (burst.length === WINDOW) this.publish(message, { probe: ++message.probes });
    this.probeAfter(message, this.probeDelay);
  }

  private probeAfter(message: Outgoing, delay: number): void {
    clearTimeout(message.timer);
    message.timer = setTimeout(() => {
      const [first, second] = message.parts;
      const whole = this.probeDelay < PROBE_DELAY.max && !second && first.length <= SMALL;
      this.publish(message, { probe: ++message.probes, data: whole ? first : undefined });
      this.probeAfter(message, Math.min(delay * BACK_OFF.growth, BACK_OFF.max));
    }, delay);
  }

  private publish({ id, checksum, parts }: Outgoing, content: wire.Part.$Properties): void {
    const part = { id, checksum, count: parts.length, ...content };
    this.ends.publish({ part, receipts: this.takeOwed() });
  }

  private takeOwed(): Frame['receipts'] {
    const { owed } = this;
    this.owed = [];
    return owed;
  }

  private takeReceipt({ id, checksum, missing, probe, recovered }: wire.Receipt): void {
    const message = this.outgoing.get(id);
    if (message?.checksum !== checksum) return;
    if (missing.length === 0) {
      clearTimeout(message.timer);
      this.outgoing.delete(id);
      const grown = Math.min(this.probeDelay * PROBE_DELAY.growth, PROBE_DELAY.max);
      this.probeDelay = recovered ? PROBE_DELAY.min : grown;
      return;
    }
    if (missing.some((index) => index >= message.parts.length)) {
      throw new Error('it asks for a part that does not exist');
    }
    if (probe < message.firstCurrentProbe) return;
    if (missing[0] < message.unsent) this.probeDelay = PROBE_DELAY.min;
    this.transmit(message, missing);
  }

  private takePart(part: wire.Part): void {
    const { id, checksum, index, count, data, probe } = part;
    if (!Number.isSafeInteger(id) || index >= count || count > MAX_PARTS) {
      throw new Error('its part is out of range');
    }
    const key = `${id}/${checksum}/${count}`;
    const isNew = data.length > 0 && !this.delivered.has(key);
    const whole = isNew ? this.assemble(key, part) : undefined;
    if (whole !== undefined) {
      if (crc32(whole) !== checksum) throw new Error('its parts do not add up to their checksum');
      this.delivered.add(key);
      forgetOldest(this.delivered, REMEMBERED);
    }
    if (whole !== undefined || probe > 0) {
      const recovered = whole !== undefined && probe > 0;
      this.owed.push({ id, checksum, probe, recovered, missing: this.missing(key, count) });
      if (probe > 0 || this.owed.length > MAX_UNFINISHED) {
        this.ends.publish({ receipts: this.takeOwed() });
      }
    }
    if (whole !== undefined) this.ends.deliver(whole);
  }

  /** The whole message, if this part completes it. */
  private assemble(key: string, { index, count, data }: wire.Part): Uint8Array | undefined {
    const message = this.incoming.get(key) ?? { parts: new Map(), bytes: 0 };
    if (message.parts.has(index)) return undefined;
    this.ends.progressed();
    if (count === 1) return data;
    this.incoming.delete(key);
    message.bytes += data.length;
    if (message.bytes > MAX_MESSAGE_BYTES) throw new Error("it is above the protocol's size limit");
    message.parts.set(index, data);
    if (message.parts.size === count) {
      return Buffer.concat([...message.parts].sort(([a], [b]) => a - b).map(([, bytes]) => bytes));
    }
    this.incoming.set(key, message);
    forgetOldest(this.incoming, MAX_UNFINISHED);
    return undefined;
  }

  private missing(key: string, count: number): number[] {
    if (this.delivered.has(key)) return [];
    const parts = this.incoming.get(key)?.parts;
    const missing: number[] = [];
    for (let index = 0; index < count && missing.length < WINDOW; index++) {
      if (!parts?.has(index)) missing.push(index);
    }
    return missing;
  }
}

function forgetOldest(entries: Set<string> | Map<string, unknown>, max: number): void {
  for (const key of entries.keys()) {
    if (entries.size <= max) return;
    entries.delete(key);
  }
}
