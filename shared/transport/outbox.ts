/**
 * Messages for another thread, posted together. Each post and each array's buffer costs tens of
 * microseconds, which is more than most steps' numbers do.
 */
import type { MessagePort } from 'node:worker_threads';
import type { Delivery } from './memory.js';

/** From this many numbers on, an array is handed over in a buffer of its own. */
const TRANSFER_FROM = 2048;

/** A field is its own array, or the count of the next numbers that it takes from the batch's. */
type PackedFields = Record<string, Float64Array | number>;

export interface Batch {
  items: (Delivery & { fields?: PackedFields })[];
  numbers: Float64Array;
}

export class Outbox {
  private items: Batch['items'] = [];
  private transfer: ArrayBuffer[] = [];
  private numbers = new Float64Array(TRANSFER_FROM);
  private used = 0;

  constructor(private readonly port: MessagePort) {}

  /** Copies the fields, and posts them once the sender is done. Other messages leave at once. */
  add({ from, to, message }: Delivery): void {
    if (!('fields' in message)) {
      this.items.push({ from, to, message });
      return this.flush();
    }
    const fields: PackedFields = {};
    for (const name in message.fields) {
      const values = message.fields[name];
      fields[name] = values.length < TRANSFER_FROM ? this.pack(values) : this.handOver(values);
    }
    const item = { from, to, message: { ...message, fields: {} }, fields };
    if (this.items.push(item) === 1) queueMicrotask(() => this.flush());
  }

  flush(): void {
    const { items, transfer, used } = this;
    if (items.length === 0) return;
    this.items = [];
    this.transfer = [];
    this.used = 0;
    const batch: Batch = { items, numbers: this.numbers.slice(0, used) };
    this.port.postMessage(batch, transfer);
  }

  private handOver(values: Float64Array): Float64Array {
    const copy = values.slice();
    this.transfer.push(copy.buffer);
    return copy;
  }

  private pack(values: Float64Array): number {
    if (this.used + values.length > this.numbers.length) {
      const grown = new Float64Array(2 * this.numbers.length);
      grown.set(this.numbers);
      this.numbers = grown;
    }
    this.numbers.set(values, this.used);
    this.used += values.length;
    return values.length;
  }
}

export function unpack({ items, numbers }: Batch): Delivery[] {
  let next = 0;
  for (const { message, fields } of items) {
    if (fields === undefined) continue;
    for (const name in fields) {
      const field = fields[name];
      if (typeof field === 'number') fields[name] = numbers.subarray(next, (next += field));
    }
    Object.assign(message, { fields });
  }
  return items;
}
