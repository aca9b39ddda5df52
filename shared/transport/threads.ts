/** The transport between threads: a hub in each, joined by message ports. */
import type { MessagePort } from 'node:worker_threads';
import { MemoryHub } from './memory.js';
import type { Party } from './messages.js';
import { Outbox, type Batch, unpack } from './outbox.js';

/** A port to another thread, and the parties that run there. */
export interface Route {
  port: MessagePort;
  parties: Party[];
}

export function threadHub(routes: readonly Route[], onError: (error: unknown) => void): MemoryHub {
  const outboxes = routes.map(({ port }) => new Outbox(port));
  const outboxOf = new Map(
    routes.flatMap(({ parties }, k) => parties.map((id) => [id, outboxes[k]])),
  );
  const hub = new MemoryHub(onError, {
    add: (delivery) => outboxOf.get(delivery.to)?.add(delivery),
    flush: () => outboxes.forEach((outbox) => outbox.flush()),
  });
  for (const { port } of routes) {
    port.on('message', (batch: Batch) => unpack(batch).forEach((item) => hub.deliver(item)));
  }
  return hub;
}
