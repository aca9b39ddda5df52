/** The frame's agent half. */
import { hasConverged } from '../admm/verdict.js';
import type { AgentContext, AgentHalf, Status } from '../../algorithm.js';
import { disagreements } from '../infeasibility.js';
import { LocalProblem } from '../local-problem.js';
import { priceStep, scaleOf } from '../price.js';
import type { UpdateRule } from '../rules/update-rule.js';
import type { UnattendedStep } from '../../unattended.js';
import { totalFigures } from './figures.js';
import type { FrameOptions } from './options.js';
import { ROW_LENGTH, statusOf } from './protocol.js';
import { relayedSteps, type StepWithExchange } from './relay.js';
import { Rounds } from './rounds.js';
import { runUnattended } from './unattended.js';

export async function createAgent(
  context: AgentContext,
  rule: UpdateRule,
  options: FrameOptions,
): Promise<AgentHalf> {
  const local = await LocalProblem.create(context);
  const rounds = new Rounds(local, context, rule, options);
  const start: StepWithExchange = {
    expect: () => ({ scale: 2 }),
    *run({ scale }) {
      rounds.propose(scaleOf(scale, context));
      rounds.start(yield rounds.exchange());
      return {};
    },
  };
  const round: StepWithExchange = {
    expect: () => ({}),
    *run() {
      rounds.solve();
      return { figures: rounds.absorb(yield rounds.exchange()) };
    },
  };
  const paced = { start, round };
  return {
    steps: {
      price: priceStep(context.area),
      ...(options.coordinated ? relayedSteps(paced, local.links.length) : paced),
      ...(options.termination === 'agents' && { run: wholeRun(rounds, context, options) }),
    },
    solution: () => local.solution(),
    sharedValues: () => local.sharedValues(rounds.duals()),
    faults: () =>
      rounds.point ? disagreements(context.area.id, local, rounds.point) : local.faults(),
    snapshot: () => rounds.snapshot(),
    restore: (snapshot) => rounds.restore(snapshot),
  };
}

/** The areas' `share`s add up to 1, so if each is within its own, the 2-norm is within the whole. */
function wholeRun(
  rounds: Rounds,
  { settings }: AgentContext,
  options: FrameOptions,
): UnattendedStep {
  let status: Status = 'iteration_limit';
  return {
    unattended: () => status,
    expect: () => ({ diameter: 1, share: 1 }),
    *run({ diameter, share }) {
      const { scale } = rounds;
      const tolerance = settings.tolerance * (options.norm === 'max' ? 1 : Math.sqrt(share[0]));
      const { history, own, worst } = yield* runUnattended(rounds, {
        diameter: diameter[0],
        maxRounds: settings.maxIterations,
        satisfies: (figures) =>
          hasConverged(totalFigures([figures], scale), scale, tolerance, options),
      });
      status = statusOf(worst);
      const figures = new Float64Array(history.length * ROW_LENGTH);
      history.forEach((row, k) => figures.set(row, k * ROW_LENGTH));
      return { figures, alarm: Float64Array.of(own) };
    },
  };
}
