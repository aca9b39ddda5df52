/** `--watch`: the live view around a run. */
import { once } from 'node:events';
import type { SolveOptions } from '../../../library/options.js';
import { LiveView } from '../../../studies/report/live.js';
import { interruptSignal, note } from '../../output.js';

export interface Watch {
  /** `options`, with what it takes to feed the view. */
  following(options: SolveOptions): SolveOptions;
  /** Sends the final page and stops serving. */
  end(hasResult: boolean): Promise<void>;
}

export async function startWatch(name: string, port: number | undefined): Promise<Watch> {
  const view = new LiveView(name);
  const address = await view.listen(port);
  note(`Live view: ${address}`);
  return {
    following: (options) => ({
      ...options,
      onPreview: (latest) => view.show(latest),
      onIteration: (iteration) => {
        view.add(iteration);
        return options.onIteration?.(iteration);
      },
    }),
    end: async (hasResult) => {
      if (!hasResult) view.show(() => undefined);
      await view.finish();
      if (hasResult) await waitForPerson(address);
      view.close();
    },
  };
}

/** A small case ends before a browser can open, so at a terminal the page stays up. */
async function waitForPerson(address: string): Promise<void> {
  const signal = interruptSignal();
  if (!process.stdin.isTTY || !process.stderr.isTTY || signal.aborted) return;
  note(`\nThe view stays at ${address} until you press Enter.`);
  await Promise.race([
    once(process.stdin, 'data'),
    once(process.stdin, 'end'),
    once(signal, 'abort'),
  ]);
  process.stdin.pause();
}
