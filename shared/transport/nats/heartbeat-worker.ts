/**
 * A thread that beats for its party while the main thread is computing. It is sent a copy of each
 * heartbeat, and opens a connection of its own only once those stop.
 */
import { parentPort, workerData } from 'node:worker_threads';
import type { NatsOptions } from './options.js';
import type { Address, HeartbeatFields } from './packets.js';

export interface HeartbeatWorkerData {
  options: NatsOptions;
  address: Address;
  subject: string;
  /** Milliseconds. */
  interval: number;
}

const { options, address, subject, interval } = workerData as HeartbeatWorkerData;

type Publish = (heartbeat: HeartbeatFields) => void;
let publisher: Promise<Publish> | undefined;
let timer: NodeJS.Timeout | undefined;

async function connect(): Promise<Publish> {
  const { Connection } = await import('./connection.js');
  const { encodePacket } = await import('./packets.js');
  const forget = (): void => void (publisher = undefined);
  const ignore = (): void => undefined;
  const ends = {
    name: address.sender,
    subjects: [],
    receive: ignore,
    denied: ignore,
    failed: forget,
  };
  const connection = new Connection(options, ends);
  await connection.open();
  return (heartbeat) => connection.publish(subject, encodePacket({ ...address, heartbeat }));
}

/** Each beat lies between that of `last` and the main thread's next. */
function beatWhileBusy(last: HeartbeatFields, missed: number): void {
  timer = setTimeout(() => beatWhileBusy(last, missed + 1), interval);
  const beat = (last.beat ?? 0) + missed / (missed + 1);
  (publisher ??= connect()).then(
    (publish) => publish({ ...last, beat, busy: true }),
    // The main thread has the same trouble, and reports it.
    () => (publisher = undefined),
  );
}

parentPort?.on('message', (heartbeat: HeartbeatFields) => {
  clearTimeout(timer);
  timer = setTimeout(() => beatWhileBusy(heartbeat, 1), 1.25 * interval);
});
