/**
 * Wraps the built-in algorithm that the parameter `inner` names. Whenever that ends, it is put back
 * to its start; every `every` iterations the log gets the memory that each party still holds.
 */
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type {
  AgentStep,
  Algorithm,
  Exchange,
  Resumable,
  RunSettings,
  Shape,
  Snapshot,
} from '../../shared/algorithms/algorithm.js';
import { findAlgorithm } from '../../shared/algorithms/registry.js';

const INNER: Record<string, Algorithm> = {
  admm: await findAlgorithm('admm'),
  ipm: await findAlgorithm('ipm'),
};

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc') as () => void;

/** Megabytes: live objects and arrays, and the whole process. */
function memory(): Float64Array {
  collectGarbage();
  collectGarbage();
  const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
  return Float64Array.of((heapUsed + arrayBuffers) / 2 ** 20, rss / 2 ** 20);
}

function unwrap(outer: RunSettings): { inner: Algorithm; settings: RunSettings } {
  const inner = INNER[String(outer.parameters.inner)];
  const { tolerance } = inner.defaults;
  return { inner, settings: { ...outer, algorithm: inner.name, tolerance, parameters: {} } };
}

function bookmark(half: Resumable): { mark(): void; rewind(): void } {
  let start: Snapshot = {};
  return {
    mark: () => void (start = half.snapshot()),
    rewind: () => half.restore(structuredClone(start)),
  };
}

const request = (step: string, reply: Shape = {}): Exchange => ({
  step,
  send: () => ({}),
  expect: () => reply,
});

const endless: Algorithm = {
  name: 'endless',
  defaults: { tolerance: 1, maxIterations: 1 },
  checkSettings: () => undefined,
  async createAgent(context) {
    const { inner, settings } = unwrap(context.settings);
    const half = await inner.createAgent({ ...context, settings });
    const { mark, rewind } = bookmark(half);
    const step = (act: () => void): AgentStep => ({ expect: () => ({}), run: () => (act(), {}) });
    const measure: AgentStep = { expect: () => ({}), run: () => ({ memory: memory() }) };
    return {
      steps: { ...half.steps, mark: step(mark), rewind: step(rewind), measure },
      solution: () => half.solution(),
      sharedValues: () => half.sharedValues(),
      faults: () => half.faults(),
      snapshot: () => half.snapshot(),
      restore: (snapshot) => half.restore(snapshot),
    };
  },
  createCoordinator(context) {
    const { inner, settings } = unwrap(context.settings);
    const half = inner.createCoordinator({ ...context, settings });
    const { mark, rewind } = bookmark(half);
    let iteration = 0;
    return {
      *setUp() {
        yield* half.setUp();
        yield request('mark');
        mark();
      },
      *iterate() {
        const { outcome, mismatch, dualResidual, objective } = yield* half.iterate();
        const report = { mismatch, dualResidual, objective };
        if (outcome !== undefined) {
          yield request('rewind');
          rewind();
        }
        if (++iteration % Number(context.settings.parameters.every) !== 0) return report;
        const agents = yield request('measure', { memory: 2 });
        const most = (k: number): number => agents.reduce((a, b) => Math.max(a, b.memory[k]), 0);
        const [live, resident] = memory();
        return {
          ...report,
          details: { live, resident, agent_live: most(0), agent_resident: most(1) },
        };
      },
      snapshot: () => half.snapshot(),
      restore: (snapshot) => half.restore(snapshot),
    };
  },
};

export default endless;
