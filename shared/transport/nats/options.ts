import { InputError } from '../../support/errors.js';

/** How a party reaches the others over NATS. Plain data: a local launcher passes it on. */
export interface NatsOptions {
  /** URLs of one server or of the nodes of a cluster. */
  servers: string[];
  /** Runs with different names share a server without meeting. */
  run?: string;
  /** Path of an nkey seed, of a `.creds` file, or of a folder with `<party>.nk`. */
  credentials?: string;
  /** Paths of PEM files: the authority that signed the server, and this party's own pair. */
  ca?: string;
  cert?: string;
  key?: string;
  /** Seconds for which a party or the server may be away before the run ends. */
  timeout?: number;
  /** Seconds to wait at the start for the other parties. */
  joinTimeout?: number;
  /** Seconds that the agents may spend on one request of the coordinator. */
  solveTimeout?: number;
  /** Seconds between heartbeats. */
  heartbeat?: number;
}

export const NATS_DEFAULTS = {
  run: 'default',
  timeout: 30,
  solveTimeout: 3600,
  heartbeat: 0.5,
} as const;

export interface Timing {
  timeout: number;
  solveTimeout: number;
  heartbeat: number;
}

/** Heartbeats in a row that a party may miss before it counts as away. */
export const MISSED_HEARTBEATS = 4;

export function timingOf(options: NatsOptions): Timing {
  const {
    timeout = NATS_DEFAULTS.timeout,
    solveTimeout = NATS_DEFAULTS.solveTimeout,
    heartbeat = Math.min(NATS_DEFAULTS.heartbeat, timeout / MISSED_HEARTBEATS),
    joinTimeout = 1,
  } = options;
  for (const [name, value] of Object.entries({ timeout, solveTimeout, heartbeat, joinTimeout })) {
    if (!(value > 0)) throw new InputError(`${name} must be a number of seconds above 0`);
  }
  if (!Number.isFinite(heartbeat) || heartbeat > timeout / 2) {
    throw new InputError(
      `a heartbeat every ${heartbeat} s is too rare for a timeout of ${timeout} s`,
    );
  }
  return { timeout, solveTimeout, heartbeat };
}
