/** The whole public interface of tieline. Nothing here prints, or changes what it is given. */
import type { ServeOptions } from './agent/serve.js';
import type { SolveOptions } from './coordinator/options.js';
import type { AnyPoint, Comparison, Result } from './coordinator/results/result.js';
import * as runs from './coordinator/solve.js';
import type { Boundary, Partition } from './shared/grid/areas/area.js';
import * as assignment from './shared/grid/areas/assign.js';
import * as cutting from './shared/grid/areas/decompose.js';
import { partitionNetwork } from './shared/grid/areas/partitioner/index.js';
import * as checking from './shared/grid/check/check.js';
import type { Network } from './shared/grid/network/network.js';
import { validateNetwork } from './shared/grid/network/validate.js';
import type { NatsOptions } from './shared/transport/nats/options.js';
import type { Ending } from './shared/transport/transport.js';
import * as tracing from './studies/continuation/continuation.js';
import type { DatasetResult } from './studies/dataset/generate.js';
import type { DatasetOptions } from './studies/dataset/options.js';
import type { Dataset } from './studies/dataset/reader.js';
import type { Score, ScoreOptions } from './studies/dataset/score.js';
import * as flows from './studies/power-flow/power-flow.js';
import * as factors from './studies/power-flow/ptdf.js';
import * as verifying from './studies/verify.js';

export { CommunicationError, InputError } from './shared/support/errors.js';

// Cases

export {
  readCase,
  writeCase,
  type ReadCaseOptions,
  type WriteCaseOptions,
} from './shared/grid/formats/case-file.js';
export type {
  Branch,
  Bus,
  Cost,
  DcLine,
  Generator,
  Network,
} from './shared/grid/network/network.js';
export { scaleLoad, type LoadScaling } from './shared/grid/network/scale-load.js';
export type { ModelName, Solution } from './shared/grid/network/solution.js';
export { withSolution } from './shared/grid/network/with-solution.js';

// Areas

export type { Area, AreaId, Boundary, Partition } from './shared/grid/areas/area.js';
export type { AreaChoice } from './shared/grid/areas/assign.js';
export { readPartitionCsv } from './shared/grid/areas/partition-file.js';

/** The area of each bus: by a column of the case, by a count, or from a map or pairs. */
export function assignAreas(network: Network, choice: assignment.AreaChoice = 'area'): Partition {
  return typeof choice === 'number'
    ? partitionNetwork(validateNetwork(network), choice)
    : assignment.assignAreas(network, choice);
}

/** Cuts a network into what each agent knows, and the boundary that the coordinator knows. */
export const decompose = validating(cutting.decompose);

// Solving

export type { Iteration, SolveOptions } from './coordinator/options.js';
export type { AreaTotals, Comparison, Result, TieLineFlow } from './coordinator/results/result.js';
export type { Status } from './shared/algorithms/algorithm.js';
export type { Channel } from './shared/algorithms/channel/channel.js';
export type {
  Copies,
  Link,
  LinkState,
  LinkVariable,
  ParameterRange,
  Round,
  UpdateRule,
} from './shared/algorithms/consensus/rules/update-rule.js';
export type { RunEvent } from './shared/transport/events.js';

/**
 * Solves the optimal power flow with one agent per area. A numerical outcome or an abort is a
 * `status`; bad input rejects with an `InputError`, and lost contact with a `CommunicationError`.
 */
export async function solve(network: Network, options: SolveOptions = {}): Promise<Result> {
  return runs.solve(validated(network, options), options);
}

/** Solves the network as one, in the model of `result`, and gives the gap between the two. */
export async function compare(
  network: Network,
  result: Result<AnyPoint>,
  options: Pick<SolveOptions, 'bound' | 'signal' | 'onEvent'> = {},
): Promise<Comparison> {
  return runs.compare(validateNetwork(network), result, options);
}

// Parties on separate machines

export type { Ending, NatsOptions, ServeOptions };

/** Reads the `boundary.json` of a split grid. */
export async function readBoundary(file: string): Promise<Boundary> {
  return (await import('./shared/grid/areas/area-file.js')).readBoundary(file);
}

/** Coordinates agents that others start. Given only a boundary, the result has no `solution`. */
export async function coordinate(
  input: Network | Boundary,
  options: SolveOptions & { nats: NatsOptions },
): Promise<Result<AnyPoint>> {
  return runs.coordinate('generators' in input ? validated(input, options) : input, options);
}

/** Acts as one area's agent until the run ends, and gives how it ended; undefined after an abort. */
export async function serveAgent(options: ServeOptions): Promise<Ending | undefined> {
  return (await import('./agent/serve.js')).serveAgent(options);
}

// Checking a dispatch against the physics

export { violations, type CheckReport, type Violation } from './shared/grid/check/check.js';
export { compareSolutions } from './shared/grid/check/compare.js';
export { solutionInCase } from './shared/grid/check/solved-case.js';
export type { ContinuationTarget } from './studies/continuation/target.js';
export type { ContinuationOptions, ContinuationResult } from './studies/continuation/types.js';
export type { PowerFlowOptions, PowerFlowResult } from './studies/power-flow/power-flow.js';
export type { TimeStep } from './studies/power-flow/time-step.js';
export type { Verification } from './studies/verify.js';

/** The residual of every constraint of a model at a solution. */
export const checkSolution = validating(checking.checkSolution);
/** Applies a dispatch's set-points in an AC power flow, and checks what results. */
export const verifyDispatch = validating(verifying.verifyDispatch);
/** An AC or DC power flow. */
export const powerFlow = validating(flows.powerFlow);
/** One power flow for each time step, computed as it is asked for. */
export const powerFlowSeries = validating(flows.powerFlowSeries);
/** Power transfer distribution factors, whole or by rows. */
export const ptdf = validating(factors.ptdf);
/** Follows the power flow from the network towards a target, up to the limit of loadability. */
export const continuation = validating(tracing.continuation);

// Datasets

export type { Dataset, DatasetOptions, DatasetResult, Score, ScoreOptions };
export type { Sample } from './studies/dataset/reader.js';
export { createSampler } from './studies/scenarios/sampler.js';
export type { Sampling } from './studies/scenarios/sampling.js';
export { applyScenario, type Scenario } from './studies/scenarios/scenario.js';

/** Solves sampled scenarios of a network, and stores them in PGLearn's layout. */
export async function generateDataset(
  network: Network,
  options: DatasetOptions,
): Promise<DatasetResult> {
  const valid = validateNetwork(network, { warn: options.warn });
  return (await import('./studies/dataset/generate.js')).generateDataset(valid, options);
}

/** Opens a dataset of ours or of PGLearn. */
export async function openDataset(folder: string): Promise<Dataset> {
  return (await import('./studies/dataset/reader.js')).openDataset(folder);
}

/** Measures the predictions in an HDF5 file against a dataset's solutions and constraints. */
export async function scorePredictions(
  dataset: Dataset,
  file: string,
  options?: ScoreOptions,
): Promise<Score> {
  return (await import('./studies/dataset/score.js')).scorePredictions(dataset, file, options);
}

/** A network may have been built or edited in code, so it gets the checks that a file gets. */
function validating<Rest extends unknown[], Out>(
  study: (network: Network, ...rest: Rest) => Out,
): (network: Network, ...rest: Rest) => Out {
  return (network, ...rest) => study(validateNetwork(network), ...rest);
}

function validated(network: Network, { onEvent }: SolveOptions): Network {
  const warn = (message: string): void =>
    onEvent?.({ level: 'warning', event: 'network_repaired', message });
  return validateNetwork(network, { warn });
}
