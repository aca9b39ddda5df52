/** The one iteration loop, for every algorithm on every transport. */
import { type CoordinatorHalf, RunFailure } from '../../shared/algorithms/algorithm.js';
import type { ReplayedReport } from '../../shared/algorithms/unattended.js';
import { topologyOf } from '../../shared/model/topology.js';
import { asMemoryError } from '../../shared/numerics/wasm/webassembly.js';
import { CommunicationError, InputError, messageOf } from '../../shared/support/errors.js';
import { type Ending, type AgentGroup, AgentRestarted } from '../../shared/transport/transport.js';
import { join } from './join.js';
import { launch } from '../agents/launcher.js';
import { UsageMeter } from './meter.js';
import type { Recovery } from './recovery.js';
import { collectReports, watchedValues } from './requests.js';
import type { RunOutcome, RunRequest, RunVerdict } from './run-types.js';
import { Session } from './session.js';
import { Stop } from './stop.js';
import { warnOfUnmatchedStart } from '../warm-start.js';

export type * from './run-types.js';

interface Run {
  request: RunRequest;
  agents: AgentGroup;
  meter: UsageMeter;
  stop: Stop;
  /** Only where a party can restart. */
  recovery?: Recovery;
}

/**
 * Runs an algorithm to its end. An abort gives the status `interrupted`. Throws an `InputError`
 * or a `CommunicationError`; either way no thread, process or connection is left behind.
 */
export async function runRounds(request: RunRequest): Promise<RunOutcome> {
  const meter = new UsageMeter(request.boundary.areas);
  const recovery =
    request.agents.kind === 'embedded'
      ? undefined
      : new (await import('./recovery.js')).Recovery(request, meter);
  const agents = await launch(request);
  const stop = new Stop(request.signal, request.timeLimit);
  let ending: Ending = { status: 'error', reason: '' };
  try {
    const outcome = await runEpochs({ request, agents, meter, stop, recovery });
    agents.release?.();
    await request.onOutcome?.(outcome);
    if (outcome.status !== 'interrupted') recovery?.discard();
    ending = { status: outcome.status, reason: outcome.reason ?? '' };
    return outcome;
  } catch (error) {
    const status = error instanceof InputError ? 'bad_input' : 'error';
    ending = { status, reason: messageOf(error) };
    throw asMemoryError(error) ?? error;
  } finally {
    stop.close();
    await agents.close(ending);
  }
}

/** Begins a new epoch, from the last checkpoint, each time that an agent restarts. */
async function runEpochs(run: Run): Promise<RunOutcome> {
  const { request, agents, meter, stop } = run;
  const { signal, boundary } = request;
  for (;;) {
    let session: Session | undefined;
    try {
      signal?.throwIfAborted();
      session = new Session(await agents.nextEpoch(stop.asked), boundary.areas, stop.overdue);
      const verdict = await runEpoch(run, session);
      const reports = await collectReports(session, request, verdict);
      return meter.outcome(reports.verdict, reports.areas, agents.dropped);
    } catch (error) {
      const { status } = stop;
      const unanswered = !session || stop.overdue.aborted || error instanceof CommunicationError;
      if (status === 'interrupted' || (status === 'time_limit' && unanswered)) {
        const cause = status === 'interrupted' ? 'the run was cancelled' : 'the time ran out';
        const reason = session
          ? `${cause}, and the agents did not report an iterate in time`
          : `${cause} before the agents had all joined`;
        return meter.outcome({ status, reason }, [], agents.dropped);
      }
      if (!(error instanceof AgentRestarted)) throw error;
    } finally {
      session?.close();
    }
  }
}

async function runEpoch(run: Run, session: Session): Promise<RunVerdict> {
  const { request, meter, recovery } = run;
  const { algorithm, boundary, settings } = request;
  try {
    const features = await join(session, request, recovery);
    const warm = request.warmStart !== undefined;
    const topology = topologyOf(boundary);
    const half = algorithm.createCoordinator({ topology, settings, features, warm });
    await request.onStart?.(meter.iterations);
    await session.converse(half.setUp());
    if (meter.iterations === 0) await warnOfUnmatchedStart(session, request);
    await recovery?.restore(session, half);
    const verdict = await iterate(run, session, half);
    if (half.finish) await session.converse(half.finish());
    return verdict;
  } catch (error) {
    if (error instanceof RunFailure) return { status: error.status, reason: error.message };
    throw error;
  }
}

async function iterate(run: Run, session: Session, half: CoordinatorHalf): Promise<RunVerdict> {
  const { request, agents, meter, stop, recovery } = run;
  const { maxIterations } = request.settings;
  while (meter.iterations < maxIterations) {
    const before = meter.totals.seconds;
    const report: ReplayedReport = await session.converse(half.iterate());
    // Agents that have run ahead no longer hold this iteration's values.
    const inStep = !report.ahead;
    const watched = inStep ? await watchedValues(session, request) : undefined;
    const record = meter.add(report, session.takeUsage(), watched);
    stop.pace(record.seconds - before);
    await request.onIteration?.(record);
    agents.announce?.(record.iteration);
    if (report.outcome !== undefined) return report.outcome;
    if (inStep) await recovery?.saveIfDue(session, half);
    await session.pause();
    const { status } = stop;
    if (status && inStep && meter.iterations < maxIterations) return { status };
  }
  return { status: 'iteration_limit' };
}
