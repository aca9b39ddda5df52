/** The runner's agent half. */
import type { AgentContext, AgentHalf, Conversation, Fields } from '../../algorithm.js';
import { LocalProblem } from '../local-problem.js';
import { priceStep } from '../scale.js';
import type { ConsensusMethod } from './method.js';
import { relayedSteps, type StepWithExchange } from './relay.js';
import { Rounds } from './rounds.js';
import { unattendedStep } from './unattended.js';

export async function createAgent(
  context: AgentContext,
  method: ConsensusMethod,
): Promise<AgentHalf> {
  const options = method.readOptions(context.settings);
  const wire = method.wire(context.features);
  const problem = await context.model.overlapping({ floating: method.floating === true });
  const local = new LocalProblem(problem, context);
  const update = method.agent(local, context);
  const rounds = new Rounds(local, update, wire, context);
  const start: StepWithExchange = {
    expect: () => ({ scale: 2, ...(wire.restarts && { cold: 1 }) }),
    run: (request) => rounds.start(request),
  };
  const exchanging: Record<string, StepWithExchange> = {
    ...(wire.proposal && { start }),
    round: { expect: () => update.expect(), run: (request) => rounds.round(request) },
    align: { expect: () => ({}), run: () => spreadOffsets(local) },
  };
  return {
    steps: {
      price: priceStep(problem, context.features),
      start,
      ...(options.coordinated ? relayedSteps(exchanging, problem.links.length) : exchanging),
      ...(options.termination === 'agents' && {
        run: unattendedStep(rounds, context.settings, options),
      }),
    },
    solution: () => problem.solution(),
    sharedValues: () => update.sharedValues(),
    faults: () => local.faults(),
    snapshot: () => rounds.snapshot(),
    restore: (snapshot) => rounds.restore(snapshot),
  };
}

/** Passes the offsets of a floating reference one neighbour further. Messages cannot hold NaN. */
function* spreadOffsets({ problem: { reference, links } }: LocalProblem): Conversation<Fields> {
  const own = links.map((_, peer) => reference?.offsets(peer) ?? new Float64Array(0));
  const messages = yield {
    step: 'turn',
    send: (peer) => ({
      known: own[peer].map((offset) => Number(!Number.isNaN(offset))),
      turns: own[peer].map((offset) => offset || 0),
    }),
    expect: (peer) => ({ known: own[peer].length, turns: own[peer].length }),
  };
  const news = messages.map(({ known, turns }, peer) =>
    reference?.adopt(
      peer,
      turns.map((offset, k) => (known[k] === 0 ? NaN : offset)),
    ),
  );
  return { learned: Float64Array.of(Number(news.includes(true))) };
}
