/** V8's flags for the start of a local solve. They are the whole process's, so the library sets none. */
import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';

/** By then, running without the optimizer has cost about what its compiling does. */
const QUIET_SECONDS = 5;

/** Buses for each thread. With fewer there is little to gain, and with more V8's defaults do as well. */
const BUSES = { least: 200, most: 10_000 };

/** A flag, and the one that undoes it. */
type Switch = readonly [on: string, off: string];

/** Set-up leaves much garbage. A small nursery is reused, while a growing one is all page faults. */
const SMALL_NURSERY: Switch = ['--semi-space-growth-factor=1', '--semi-space-growth-factor=2'];

/** With no idle core, background work displaces a thread, which holds up all the others. */
const NO_BACKGROUND_WORK: Switch[] = [
  // It would optimize, once for each thread, set-up code that has mostly finished.
  ['--no-turbofan', '--turbofan'],
  // The same for the lesser optimizer. It stays off, since Node 20 must not have it turned on.
  ['--no-maglev', '--no-maglev'],
  // The nursery's helper threads would have to wait for a core.
  ['--no-parallel-scavenge', '--parallel-scavenge'],
  // A model's arrays would set off full collections of a small heap with little garbage.
  ['--heap-growing-percent=2000', '--heap-growing-percent=0'],
];

/** Call it after starting the threads: once a flag has changed, V8 refuses all saved bytecode. */
export function quietEngine(run: { algorithm: string; buses: number; threads: number }): void {
  const { algorithm, buses, threads } = run;
  if (buses < threads * BUSES.least || buses >= threads * BUSES.most) return;
  const coresAreFull = threads > 1 && threads >= availableParallelism();
  // Only ipm's loops are all WebAssembly. The other methods need the optimizer.
  const switches = [
    SMALL_NURSERY,
    ...(algorithm === 'ipm' && coresAreFull ? NO_BACKGROUND_WORK : []),
  ];
  for (const [on] of switches) setFlagsFromString(on);
  const undo = (): void => switches.forEach(([, off]) => setFlagsFromString(off));
  setTimeout(undo, 1000 * QUIET_SECONDS).unref();
}
