import { setFlagsFromString } from 'node:v8';

/** By then, running without the optimizer has cost about what its compiling does. */
const PAUSE_SECONDS = 5;

/**
 * Pauses V8's optimizing compiler, for a run whose threads fill the cores and whose loops are all
 * WebAssembly. It would compile in the background, once for each thread, code that has mostly
 * finished, and every thread that it displaces holds up the others. The flag is the whole
 * process's, so the command sets it and the library does not.
 */
export function pauseOptimizer(): void {
  setFlagsFromString('--no-turbofan');
  setTimeout(() => setFlagsFromString('--turbofan'), 1000 * PAUSE_SECONDS).unref();
}
