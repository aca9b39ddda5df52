/**
 * ALADIN's agent half. Its messages are scaled so that every penalty is 1: values and targets
 * times the root of their penalty, and duals divided by it.
 */
import { prefixed, withPrefix } from '../../support/snapshot.js';
import { compareCopies, type Point } from '../consensus/admm/point.js';
import { type AgentContext, type AgentHalf, type Fields, RunFailure } from '../algorithm.js';
import { disagreements } from '../consensus/infeasibility.js';
import { LocalProblem } from '../consensus/local-problem.js';
import { priceStep, scaleOf, UNIT_SCALE } from '../consensus/price.js';
import { measureFigures } from '../consensus/runner/figures.js';
import { localAccuracy } from '../consensus/runner/rounds.js';
import { readAladinOptions } from './options.js';

/** The weight of a reactive flow, beside an active one's 1. */
const REACTIVE_WEIGHT = 0.3;

export async function createAladinAgent(context: AgentContext): Promise<AgentHalf> {
  const { area, settings } = context;
  const { rho, sigma = 1 } = readAladinOptions(settings);
  const local = await LocalProblem.create(context);
  const size = local.shared.length;
  let scale = UNIT_SCALE;
  let roots = local.perShared(() => 1);
  /** Those of the last good solve; absent before the first. */
  let marginals: Float64Array | undefined;
  let point: Point | undefined;
  const times = (array: Float64Array): Float64Array => array.map((x, k) => x * roots[k]);
  const over = (array: Float64Array): Float64Array => array.map((x, k) => x / roots[k]);

  function start(request: Fields): Fields {
    const { price, power } = (scale = scaleOf(request.scale, context));
    roots = local.perShared(({ kind, admittance }) => {
      const voltage = sigma * power * Math.max(power, admittance);
      return Math.sqrt(
        (rho ?? price / power) * { active: 1, reactive: REACTIVE_WEIGHT, voltage }[kind],
      );
    });
    const { values, duals } = local.start(price);
    const counts = Float64Array.from(local.links, ({ start, end }) => end - start);
    return { counts, values: times(values), duals: over(duals) };
  }

  /** A Newton step may lead anywhere, so a later failure only asks for a shorter one. */
  function solve(request: Fields): Fields {
    const [duals, targets] = [times(request.duals), over(request.targets)];
    const penalties = roots.map((root) => root ** 2);
    const options = {
      gradientScale: scale.price * scale.power,
      ...localAccuracy(settings.tolerance, 0.1),
    };
    let sensitivity: Float64Array | undefined;
    try {
      local.solve({ duals, penalties, targets }, options);
      marginals = local.values.map((x, k) => duals[k] + penalties[k] * (x - targets[k]));
      sensitivity = packedSensitivity();
    } catch (error) {
      if (!(error instanceof RunFailure) || marginals === undefined) throw error;
    }
    return {
      values: times(local.values),
      marginals: over(marginals),
      sensitivity: sensitivity ?? new Float64Array((size * (size + 1)) / 2),
      failed: Float64Array.of(Number(sensitivity === undefined)),
    };
  }

  /** The lower triangle, row after row. */
  function packedSensitivity(): Float64Array {
    const full = local.solver.sensitivity?.(local.shared.map(({ variable }) => variable));
    if (full === undefined) throw new Error(`the ${settings.solver} solver gives no sensitivities`);
    const packed = new Float64Array((size * (size + 1)) / 2);
    for (let i = 0, at = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) {
        packed[at++] = (roots[i] * roots[j] * (full[i * size + j] + full[j * size + i])) / 2;
      }
    }
    return packed;
  }

  function measure(request: Fields): Fields {
    const theirs = { values: over(request.values), marginals: times(request.marginals) };
    point = compareCopies({ values: local.values, marginals: currentMarginals() }, theirs);
    return { figures: measureFigures(local, theirs.values, point, scale) };
  }

  const currentMarginals = (): Float64Array => marginals ?? new Float64Array(size);

  return {
    steps: {
      price: priceStep(area),
      start: { expect: () => ({ scale: 2 }), run: start },
      solve: { expect: () => ({ targets: size, duals: size }), run: solve },
      measure: { expect: () => ({ values: size, marginals: size }), run: measure },
    },
    solution: () => local.solution(),
    sharedValues: () => local.sharedValues(currentMarginals()),
    faults: () => (point ? disagreements(area.id, local, point) : local.faults()),
    snapshot: () => ({
      marginals: currentMarginals().slice(),
      ...prefixed('local', local.snapshot()),
    }),
    restore(snapshot) {
      ({ marginals } = snapshot);
      local.restore(withPrefix('local', snapshot));
    },
  };
}
