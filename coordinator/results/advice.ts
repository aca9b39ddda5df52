/** What the user should hear about a run, beyond its result. */
import type { RunSettings } from '../../shared/algorithms/algorithm.js';
import { DEFAULT_TOLERANCE } from '../../shared/grid/check/check.js';
import type { Network } from '../../shared/grid/network/network.js';
import type { ModelName } from '../../shared/grid/network/solution.js';
import type { EventLog } from '../../shared/transport/events.js';
import type { KnownGrid } from './conclude.js';
import type { AnyPoint, Result } from './result.js';
import type { IterationRecord } from '../rounds/run-types.js';

export function warnOfAssumedAngles(network: Network, model: ModelName, log?: EventLog): void {
  if (model !== 'soc' && model !== 'qc') return;
  const { length } = network.branches.filter(
    ({ inService, angmin, angmax }) => inService && (angmin <= -90 || angmax >= 90),
  );
  if (length === 0) return;
  const lines = length === 1 ? '1 branch that has' : `${length} branches that have`;
  const message = `${model} needs finite angle limits: assuming ±60° on ${lines} none within ±90°`;
  log?.({ level: 'warning', event: 'angle_limits_assumed', message });
}

const LARGE = { buses: 500, tieLines: 50 };
/** `ipm` seldom needs a third of these iterations. */
const SLOW = { iterations: 200, seconds: 30 };

/** Gives a function to call after each iteration. It suggests `ipm` once at most. */
export function watchForSlowness(
  { boundary, whole }: KnownGrid,
  settings: RunSettings,
  log?: EventLog,
): (record: IterationRecord) => void {
  const isLarge = whole
    ? whole.network.buses.length >= LARGE.buses
    : boundary.branches.length >= LARGE.tieLines;
  let pending = isLarge && settings.algorithm === 'admm';
  return ({ iteration, seconds, mismatch }) => {
    const outOfIterations = iteration === settings.maxIterations && mismatch > settings.tolerance;
    if (!pending || !(iteration >= SLOW.iterations || seconds >= SLOW.seconds || outOfIterations)) {
      return;
    }
    pending = false;
    const message =
      'admm is slow on a grid this large; --algorithm ipm usually needs only tens of ' +
      'iterations, though it shows the coordinator more';
    log?.({ level: 'info', event: 'ipm_suggested', message });
  };
}

/** 1 MW on the usual base. */
const NOTICEABLE_VIOLATION = 0.01;

export function warnOfDroppedStart({ details }: Result<AnyPoint>, log?: EventLog): void {
  if (!('warm_start_dropped' in details)) return;
  const message = 'the warm start was further from a solution than a cold one, so it was dropped';
  log?.({ level: 'warning', event: 'warm_start_dropped', message });
}

export function warnOfViolation(result: Result<AnyPoint>, log?: EventLog): void {
  // A tolerance as tight as that of `check` asks for a solution that passes it.
  const strict = result.settings.tolerance <= DEFAULT_TOLERANCE;
  const expected = strict ? DEFAULT_TOLERANCE : NOTICEABLE_VIOLATION;
  if (result.status !== 'converged' || (result.maxViolation ?? 0) <= expected) return;
  const message =
    `the areas agree within the tolerance, but their joined solution violates a constraint by ` +
    `${result.maxViolation?.toPrecision(2)} p.u.; a lower tolerance would reduce that`;
  log?.({ level: 'warning', event: 'large_violation', message });
}
