/**
 * The whole public interface of tieline. Nothing here prints, or changes what it is given.
 * What only asynchronous functions need, such as the solver, loads at their first call.
 * @module
 */
export * from './library/areas.js';
export * from './library/cases.js';
export * from './library/checking.js';
export * from './library/datasets.js';
export * from './library/experiments.js';
export * from './library/power-flow.js';
export * from './library/solve.js';
export { CommunicationError, InputError, MemoryError } from './shared/support/errors.js';

export type { Iteration } from './coordinator/options.js';
export type { AreaTotals, Comparison, Result, TieLineFlow } from './coordinator/results/result.js';
export type { ReadCaseOptions, ServeOptions, SolveOptions } from './library/options.js';
export type { ContinuationOptions, PowerFlowOptions } from './library/options.js';
export type { DatasetOptions, ScoreOptions, WriteAreasOptions } from './library/options.js';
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
export type { Area, AreaId, Boundary, Partition } from './shared/grid/areas/area.js';
export type { AreaChoice } from './shared/grid/areas/assign.js';
export type { CheckReport, Violation } from './shared/grid/check/check.js';
export type { WriteCaseOptions } from './shared/grid/formats/case-file.js';
export type {
  Branch,
  Bus,
  Cost,
  DcLine,
  Generator,
  Network,
} from './shared/grid/network/network.js';
export type { LoadScaling } from './shared/grid/network/scale-load.js';
export type { ModelName, Solution } from './shared/grid/network/solution.js';
export type { RunEvent } from './shared/transport/events.js';
export type { NatsOptions } from './shared/transport/nats/options.js';
export type { Ending } from './shared/transport/transport.js';
export type { ContinuationTarget } from './studies/continuation/target.js';
export type { ContinuationResult } from './studies/continuation/types.js';
export type { DatasetResult } from './studies/dataset/generate.js';
export type { Dataset, Sample } from './studies/dataset/reader.js';
export type { Score } from './studies/dataset/score.js';
export type { PowerFlowResult } from './studies/power-flow/power-flow.js';
export type { TimeStep } from './studies/power-flow/time-step.js';
export type { Sampling } from './studies/scenarios/sampling.js';
export type { Scenario } from './studies/scenarios/scenario.js';
export type { SweepOptions, SweepSummary } from './studies/sweep/sweep.js';
export type { Verification } from './studies/verify.js';
