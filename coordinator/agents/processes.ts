/** One agent process per area on this machine, which none outlives. */
import { type ChildProcess, fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import type { AreaId } from '../../shared/grid/areas/area.js';
import { CommunicationError } from '../../shared/support/errors.js';
import { requireModule } from '../../shared/support/package-files.js';
import type { NatsOptions } from '../../shared/transport/nats/options.js';
import type { Ending } from '../../shared/transport/transport.js';
import { NatsAgents } from './nats-agents.js';
import type { RunRequest } from '../rounds/run-types.js';

/** Seconds. A process that cannot start says so, or ends, long before. */
const START_TIMEOUT = 600;

export class SpawnedAgents extends NatsAgents {
  private readonly children: { child: ChildProcess; ended: Promise<void> }[] = [];
  private readonly nats: NatsOptions;
  private readonly module = requireModule('agent/process.js', 'an agent process');

  constructor(
    private readonly request: RunRequest,
    options: NatsOptions,
    private readonly algorithm: string,
  ) {
    // A name of its own lets any number of local runs share a server, unless it is to be resumed.
    const run =
      options.run ??
      (request.state === undefined ? `local-${randomUUID().slice(0, 8)}` : undefined);
    const nats = { ...options, run };
    super(request.boundary.areas, nats, request.onEvent, START_TIMEOUT);
    this.nats = nats;
  }

  protected override async open(signal?: AbortSignal): Promise<void> {
    await super.open(signal);
    for (const id of this.request.boundary.areas) this.spawn(id);
  }

  override async close(ending: Ending): Promise<void> {
    try {
      await super.close(ending);
    } finally {
      for (const { child } of this.children) child.kill('SIGKILL');
      await Promise.all(this.children.map(({ ended }) => ended));
    }
  }

  private spawn(id: AreaId): void {
    const child = fork(this.module, [], {
      execArgv: [],
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    const fail = (what: string): void =>
      this.fail(new CommunicationError(`the agent process of area ${id} ${what}`));
    const ended = new Promise<void>((resolve) => {
      child.on('message', (problem) => fail(`failed: ${String(problem)}`));
      child.on('error', (error) => {
        fail(`failed: ${error.message}`);
        if (child.pid === undefined) resolve();
      });
      child.on('exit', (code, signal) => {
        fail(`ended with ${signal ?? `code ${code}`}`);
        resolve();
      });
    });
    const { algorithm, request } = this;
    const nats = { ...this.nats, joinTimeout: START_TIMEOUT };
    if (child.connected) child.send({ id, nats, algorithm, state: request.state });
    this.children.push({ child, ended });
  }
}
