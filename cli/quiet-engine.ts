import { setFlagsFromString } from 'node:v8';

/** By then, running without the optimizer has cost about what its compiling does. */
const QUIET_SECONDS = 5;

/** V8's flags for the quiet time, each with the one that undoes it. */
const FLAGS = [
  // It would optimize, once for each thread, set-up code that has mostly finished.
  ['--no-turbofan', '--turbofan'],
  // A model's arrays would set off full collections of a small heap with little garbage.
  ['--heap-growing-percent=2000', '--heap-growing-percent=0'],
];

/**
 * Keeps V8's background work out of the start of a run whose threads fill the cores and whose loops
 * are all WebAssembly: a thread that it displaces holds up all the others. The flags are the whole
 * process's, so the command sets them and the library does not.
 */
export function quietEngine(): void {
  for (const [flag] of FLAGS) setFlagsFromString(flag);
  const undo = (): void => FLAGS.forEach(([, flag]) => setFlagsFromString(flag));
  setTimeout(undo, 1000 * QUIET_SECONDS).unref();
}
