// Factors changing dense matrices alone and with two workers, and counts the differing results.
import { once } from 'node:events';
import { isDeepStrictEqual } from 'node:util';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { SparseLdl } from '../../dist/shared/numerics/linalg/ldl.js';
import { joinIn } from '../../dist/shared/numerics/linalg/team.js';

const SIZE = 400;

async function compare() {
  const workers = [0, 1].map(() => new Worker(new URL(import.meta.url), { execArgv: [] }));
  await Promise.all(workers.map((worker) => once(worker, 'message')));
  const entries = Array.from({ length: SIZE }, (_, i) =>
    Array.from({ length: i + 1 }, (_, j) => [i, j]),
  ).flat();
  const [rows, columns] = [0, 1].map((end) => Int32Array.from(entries, (entry) => entry[end]));
  const team = { summon: (job) => workers.forEach((worker) => worker.postMessage(job)) };
  const solvers = [{}, { team }].map(
    (options) => new SparseLdl({ size: SIZE, rows, columns }, options),
  );

  let different = 0;
  for (let round = 1; round <= 60; round++) {
    const values = Float64Array.from(entries, (_, k) => Math.sin(round * k * k));
    const [alone, together] = solvers.map((ldl) => {
      const inertia = ldl.factor(values);
      const x = values.slice(0, SIZE);
      ldl.solve(x);
      return { inertia, x };
    });
    different += Number(!isDeepStrictEqual(alone, together));
  }
  const counts = await Promise.all(
    workers.map((worker) => (worker.postMessage('count'), once(worker, 'message'))),
  );
  console.log(JSON.stringify({ different, helped: counts.some(([wakes]) => wakes > 0) }));
  for (const worker of workers) await worker.terminate();
}

function help() {
  // A thread wakes the others once for each panel that it has factored.
  const { notify } = Atomics;
  let wakes = 0;
  Atomics.notify = (...args) => (wakes++, notify(...args));
  parentPort.on('message', (job) =>
    job === 'count' ? parentPort.postMessage(wakes) : joinIn(job),
  );
  parentPort.postMessage('ready');
}

if (isMainThread) await compare();
else help();
