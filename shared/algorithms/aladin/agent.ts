/**
 * ALADIN's agent half. Its messages are scaled so that every penalty is 1: values and targets
 * times the root of their penalty, and duals divided by it.
 */
import { type AgentContext, type AgentHalf, type Fields, RunFailure } from '../algorithm.js';
import { measureFigures } from '../consensus/figures.js';
import { LocalProblem } from '../consensus/local-problem.js';
import { compareCopies } from '../consensus/point.js';
import { priceStep } from '../consensus/scale.js';
import { readAladinOptions } from './options.js';

/** The weight of a reactive flow, beside an active one's 1. */
const REACTIVE_WEIGHT = 0.3;

/** Of the local tolerance: a Newton step needs more accurate solutions than ADMM's does. */
const TIGHTENING = 0.1;

export async function createAladinAgent(context: AgentContext): Promise<AgentHalf> {
  const { rho, sigma = 1 } = readAladinOptions(context.settings);
  const problem = await context.model.overlapping({ floating: false });
  const local = new LocalProblem(problem, context);
  const size = local.couplings.length;
  let roots = local.each(() => 1);
  const times = (array: Float64Array): Float64Array => array.map((x, k) => x * roots[k]);
  const over = (array: Float64Array): Float64Array => array.map((x, k) => x / roots[k]);

  function start(request: Fields): Fields {
    local.setScale(request.scale);
    const { price, power } = local.scale;
    roots = local.each(({ kind, scale }) => {
      const voltage = sigma * power * Math.max(power, scale);
      const weight = { active: 1, reactive: REACTIVE_WEIGHT, voltage }[kind];
      return Math.sqrt((rho ?? price / power) * weight);
    });
    const { values, marginals } = local.start(price);
    const counts = Float64Array.from(problem.links, ({ couplings }) => couplings.length);
    return { counts, values: times(values), duals: over(marginals) };
  }

  /** A Newton step may lead anywhere, so a later failure only asks for a shorter one. */
  function solve(request: Fields): Fields {
    const [duals, targets] = [times(request.duals), over(request.targets)];
    let sensitivity: Float64Array | undefined;
    try {
      const penalties = roots.map((root) => root ** 2);
      local.solve({ duals, penalties, targets }, local.scale.price, TIGHTENING);
      sensitivity = packedSensitivity();
    } catch (error) {
      if (!(error instanceof RunFailure) || problem.latest === undefined) throw error;
    }
    return {
      values: times(local.values),
      marginals: over(local.marginals),
      sensitivity: sensitivity ?? new Float64Array((size * (size + 1)) / 2),
      failed: Float64Array.of(Number(sensitivity === undefined)),
    };
  }

  /** The lower triangle, row after row. */
  function packedSensitivity(): Float64Array {
    const full = problem.sensitivity?.();
    if (full === undefined) throw new Error("the area's problem gives no sensitivities");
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
    local.point = compareCopies(local, theirs);
    return { figures: measureFigures(local, theirs.values, local.point) };
  }

  return {
    steps: {
      price: priceStep(problem, context.features),
      start: { expect: () => ({ scale: 2 }), run: start },
      solve: { expect: () => ({ targets: size, duals: size }), run: solve },
      measure: { expect: () => ({ values: size, marginals: size }), run: measure },
    },
    solution: () => problem.solution(),
    sharedValues: () => local.sharedValues(local.marginals),
    faults: () => local.faults(),
    snapshot: () => local.snapshot(),
    restore: (snapshot) => local.restore(snapshot),
  };
}
