/** The report of a run in progress, served to this machine alone. */
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Iteration } from '../../coordinator/options.js';
import { encodeIteration } from '../../coordinator/run-directory/encode.js';
import type { LogLine, StoredResult } from '../../coordinator/run-directory/stored.js';
import { InputError, messageOf } from '../../shared/support/errors.js';
import type { Page } from './figure.js';
import { renderContent, renderPage } from './page.js';
import { runPage } from './run-page.js';

const MILLISECONDS = { betweenUpdates: 400, toDeliverLast: 2000 };
/** Drawing shares a thread with the run, and may take this part of it. */
const DRAWING_SHARE = 0.1;

export class LiveView {
  private readonly server = createServer((request, response) => this.answer(request, response));
  private readonly viewers = new Set<ServerResponse>();
  private readonly log: LogLine[] = [];
  private latest: () => StoredResult | undefined = () => undefined;
  private running = true;
  private timer?: NodeJS.Timeout;
  private pause = MILLISECONDS.betweenUpdates;

  constructor(private readonly name: string) {}

  /** Gives the address of the page. Port 0 is any free one. */
  async listen(port = 0): Promise<string> {
    try {
      await once(this.server.listen(port, '127.0.0.1'), 'listening');
    } catch (cause) {
      throw new InputError(`cannot serve the live view: ${messageOf(cause)}`, { cause });
    }
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}/`;
  }

  /** A run that goes back to a checkpoint repeats iterations, which replace their first versions. */
  add(iteration: Iteration): void {
    while ((this.log.at(-1)?.iteration ?? 0) >= iteration.iteration) this.log.pop();
    this.log.push(encodeIteration(iteration));
    if (this.viewers.size > 0) this.timer ??= setTimeout(() => this.update(), this.pause);
  }

  /** `latest` is called only when someone is looking. */
  show(latest: () => StoredResult | undefined): void {
    this.latest = latest;
  }

  /** Sends every viewer the final page, which needs no server. Until `close`, newcomers get it too. */
  async finish(): Promise<void> {
    if (!this.running) return;
    this.running = false;
    const signal = AbortSignal.timeout(MILLISECONDS.toDeliverLast);
    const delivered = [...this.viewers].map((viewer) => once(viewer, 'close', { signal }));
    this.update();
    await Promise.allSettled(delivered);
  }

  close(): void {
    clearTimeout(this.timer);
    this.server.close();
    this.server.closeAllConnections();
  }

  private page(): Page {
    const { name, log, running } = this;
    return runPage({ name, log, running, result: this.latest() });
  }

  private update(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const started = performance.now();
    let event: string | undefined;
    for (const viewer of this.viewers) {
      // One that cannot keep up misses an update, and not the last.
      if (viewer.writableNeedDrain && this.running) continue;
      event ??= JSON.stringify({ content: renderContent(this.page()).text, last: !this.running });
      viewer.write(`data: ${event}\n\n`);
      if (this.running) continue;
      this.viewers.delete(viewer.end());
    }
    this.pause = Math.max(
      MILLISECONDS.betweenUpdates,
      (performance.now() - started) / DRAWING_SHARE,
    );
  }

  private answer({ url, headers }: IncomingMessage, response: ServerResponse): void {
    response.setHeader('cache-control', 'no-store');
    // A web page could otherwise read the grid by pointing a name of its own at this address.
    if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/.test(headers.host ?? ''))
      response.writeHead(403).end();
    else if (url === '/events') {
      response.writeHead(200, { 'content-type': 'text/event-stream' });
      this.viewers.add(response.on('close', () => this.viewers.delete(response)));
      this.update();
    } else if (url?.split('?')[0] === '/') {
      response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' });
      response.end(renderPage(this.page(), { live: this.running }));
    } else response.writeHead(404).end();
  }
}
