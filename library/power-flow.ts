/** Power flow, and the studies that are built on it. */
import { inService } from '../shared/grid/network/in-service.js';
import type { Network } from '../shared/grid/network/network.js';
import type { Solution } from '../shared/grid/network/solution.js';
import { InputError } from '../shared/support/errors.js';
import * as tracing from '../studies/continuation/continuation.js';
import type { ContinuationTarget } from '../studies/continuation/target.js';
import type { ContinuationResult } from '../studies/continuation/types.js';
import * as flows from '../studies/power-flow/power-flow.js';
import * as factors from '../studies/power-flow/ptdf.js';
import type { TimeStep } from '../studies/power-flow/time-step.js';
import * as verifying from '../studies/verify.js';
import { expectKind, validated } from './arguments.js';
import { continuationOptions, powerFlowOptions, ptdfOptions, targetFields } from './options.js';
import type { ContinuationOptions, PowerFlowOptions, PtdfOptions } from './options.js';
import { asList, warner } from './read-options.js';

/**
 * Solves an AC or DC power flow.
 * @example const flow = powerFlow(network, { qLimits: true });
 */
export function powerFlow(network: Network, options?: PowerFlowOptions): flows.PowerFlowResult {
  return flows.powerFlow(validated(network), flowOptions('powerFlow', network, options));
}

/**
 * Solves one power flow for each time step, as it is asked for.
 * @example const [night, day] = powerFlowSeries(network, [{ loadFactor: 0.7 }, {}]);
 */
export function powerFlowSeries(
  network: Network,
  steps: Iterable<TimeStep>,
  options?: PowerFlowOptions,
): Generator<flows.PowerFlowResult, void> {
  const valid = validated(network);
  return flows.powerFlowSeries(valid, steps, flowOptions('powerFlowSeries', valid, options));
}

/**
 * Gives the power transfer distribution factors, whole or by rows.
 * @example const row = ptdf(network).row(13);
 */
export function ptdf(network: Network, options?: PtdfOptions): factors.Ptdf {
  return factors.ptdf(validated(network), withoutFlags(network, ptdfOptions('ptdf', options)));
}

/**
 * Applies a dispatch's set-points in an AC power flow, and checks what results.
 * @example const applied = verifyDispatch(network, solution);
 */
export function verifyDispatch(
  network: Network,
  dispatch: Solution,
  options?: PowerFlowOptions,
): verifying.Verification {
  const valid = validated(network);
  return verifying.verifyDispatch(valid, dispatch, flowOptions('verifyDispatch', valid, options));
}

/**
 * Follows the power flow from the network towards a target, up to the limit of loadability.
 * @example const trace = continuation(network, { scale: 2 }, { limits: ['q'] });
 */
export function continuation(
  network: Network,
  target: ContinuationTarget,
  options?: ContinuationOptions,
): ContinuationResult {
  const [valid, known] = [validated(network), continuationOptions('continuation', options)];
  const { network: other, scale, fromArea } = Object(target);
  if ((other ?? scale ?? fromArea) === undefined) {
    throw new InputError('the target must be { network }, { scale } or { fromArea, toArea, mw }');
  }
  if (other !== undefined) expectKind('network', other);
  targetFields('the target', target, warner(known));
  return tracing.continuation(valid, target, { ...known, limits: asList(known.limits ?? []) });
}

function flowOptions(caller: string, network: Network, given?: PowerFlowOptions): PowerFlowOptions {
  const options = powerFlowOptions(caller, given);
  if (options.dcModel !== undefined && options.method !== 'dc') {
    warner(options)('"dcModel" is ignored unless the method is "dc"');
  }
  return withoutFlags(network, options);
}

/** Turns the flags' values into those of the options that they stand for. */
function withoutFlags(network: Network, given: PowerFlowOptions): flows.PowerFlowOptions {
  const { qLimits, oneAtATime, ...options } = given;
  const limits = oneAtATime ? 'one-at-a-time' : qLimits && 'all-at-once';
  if (limits && (options.reactiveLimits ??= limits) !== limits) {
    warner(given)('"qLimits" and "oneAtATime" are ignored, since "reactiveLimits" is given');
  }
  let shares: PowerFlowOptions['slack'] = options.participation;
  if ((shares as string) === 'apf') {
    shares = inService(network).generators.map(({ id, extra }) => [id, Number(extra?.apf ?? 0)]);
  }
  return Array.isArray(shares) ? { ...options, participation: new Map(shares) } : options;
}
