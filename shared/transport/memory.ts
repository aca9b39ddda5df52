/** The transport within one thread. */
import type { Fields } from '../algorithms/algorithm.js';
import { type Message, type Party, partyName } from './messages.js';
import type { Listener, Transport } from './transport.js';

export interface Delivery {
  from: Party;
  to: Party;
  message: Message;
}

/** The way to the parties of other threads. */
export interface Elsewhere {
  add(delivery: Delivery): void;
  flush(): void;
}

/** Milliseconds of work after which timers and signals get a turn. */
const TIME_SLICE = 20;

/** Passes messages between the parties of one thread, and hands the others to `elsewhere`. */
export class MemoryHub {
  private readonly listeners = new Map<Party, Listener>();
  private readonly local = new Set<Party>();
  private queue: Delivery[] = [];
  private next = 0;
  private scheduled = false;
  private lastPause = performance.now();

  constructor(
    private readonly onError: (error: unknown) => void,
    private readonly elsewhere: Elsewhere,
  ) {}

  connect(party: Party): Transport {
    this.local.add(party);
    return {
      send: (to, message) => {
        if (this.local.has(to)) this.deliver({ from: party, to, message: withOwnFields(message) });
        else this.elsewhere.add({ from: party, to, message });
      },
      listen: (listener) => this.listeners.set(party, listener),
      reject: (from, problem) => {
        throw new Error(`${partyName(from)} sent ${partyName(party)} a bad message: ${problem}`);
      },
    };
  }

  /** Waits for the sender to finish, so that other threads get their work before this one starts. */
  deliver(delivery: Delivery): void {
    this.queue.push(delivery);
    if (this.scheduled) return;
    this.scheduled = true;
    queueMicrotask(() => this.drain());
  }

  close(): void {
    this.listeners.clear();
  }

  private drain(): void {
    this.elsewhere.flush();
    while (this.next < this.queue.length) {
      if (performance.now() - this.lastPause > TIME_SLICE) {
        setImmediate(() => {
          this.lastPause = performance.now();
          this.queue = this.queue.slice(this.next);
          this.next = 0;
          this.drain();
        });
        return;
      }
      const { from, to, message } = this.queue[this.next++];
      try {
        this.listeners.get(to)?.receive(from, message);
      } catch (error) {
        this.onError(error);
      }
    }
    this.queue = [];
    this.next = 0;
    this.scheduled = false;
  }
}

function withOwnFields(message: Message): Message {
  if (!('fields' in message)) return message;
  const fields: Record<string, Fields[string]> = {};
  for (const name in message.fields) fields[name] = message.fields[name].slice();
  return { ...message, fields };
}
