/** An agent process of a local run over NATS. Its launcher sends it an `Order`, and ends it. */
import type { AreaId } from '../shared/grid/areas/area.js';
import { messageOf } from '../shared/support/errors.js';
import type { NatsOptions } from '../shared/transport/nats/options.js';
import { serveAgent } from './serve.js';

/** Sent as a message, since a command line would show a password to every user of the machine. */
export interface Order {
  id: AreaId;
  nats: NatsOptions;
  state?: string;
  /** A name, or a path from the launcher's own user. */
  algorithm: string;
}

// Ctrl-C reaches the whole process group, and is the launcher's to handle.
process.on('SIGINT', () => undefined);
process.on('disconnect', () => process.exit());
process.once('message', ({ id, ...rest }: Order) => {
  serveAgent({ area: { id }, ...rest }).catch((error: unknown) =>
    process.send?.(messageOf(error), () => undefined),
  );
});
