/**
 * The options of each public function: those of the layer below, and the command's flags.
 * In a list, an option stands before its short name, and so wins over it.
 */
import type * as agent from '../agent/serve.js';
import type { RunOptions } from '../coordinator/solve.js';
import type { RunSettings } from '../shared/algorithms/algorithm.js';
import type { Channel } from '../shared/algorithms/channel/channel.js';
import type { AreaChoice } from '../shared/grid/areas/assign.js';
import type * as cases from '../shared/grid/formats/case-file.js';
import type { LoadScaling } from '../shared/grid/network/scale-load.js';
import type { NatsOptions } from '../shared/transport/nats/options.js';
import type { ContinuationTarget } from '../studies/continuation/target.js';
import type * as tracing from '../studies/continuation/types.js';
import type * as datasets from '../studies/dataset/options.js';
import type * as scores from '../studies/dataset/score.js';
import type * as flows from '../studies/power-flow/power-flow.js';
import type { Sampling } from '../studies/scenarios/sampling.js';
import type { SweepOptions } from '../studies/sweep/sweep.js';
import { type Listeners, optionReader } from './read-options.js';

/** `warn` hears of each option that is ignored. */
export type Warns = Pick<Listeners, 'warn'>;
/** `tol` is short for `tolerance`. */
type Tol = { tol?: number };

/** One value, or one for each area or zone. */
export type Amount = number | Record<number, number> | Iterable<readonly [number, number]>;

export interface ReadCaseOptions extends cases.ReadCaseOptions {
  /** Multiply the load. */
  scaleLoad?: Amount;
  /** Scale the load to this many MW. */
  totalLoad?: Amount;
  scaleBy?: LoadScaling['by'];
  scalePower?: LoadScaling['power'];
  scaleWhich?: LoadScaling['loads'];
}
export const readCaseOptions = optionReader<ReadCaseOptions>()(
  'warn format rawRevision costs scaleLoad totalLoad scaleBy scalePower scaleWhich',
);
export const writeCaseOptions = optionReader<cases.WriteCaseOptions>()(
  'warn format rawRevision costs',
);
export const scalingOptions = optionReader<LoadScaling & Warns>()(
  'amount unit by power loads warn',
);
export const warnOption = optionReader<Warns>()('warn');

export interface AreaOptions {
  /** By default the case's area column, or a count that suits a case with one area. */
  areas?: AreaChoice;
  /** In place of `areas`: the path of a CSV file of `bus,area` lines. */
  partition?: string;
}
export type WriteAreasOptions = AreaOptions & Pick<RunOptions, 'overwrite' | 'onEvent'>;
export const writeAreasOptions = optionReader<WriteAreasOptions>()(
  'areas partition overwrite onEvent',
);

/** The NATS flags, which may stand beside `nats` and then replace its own values. */
export type NatsFlags = Omit<NatsOptions, 'servers'> & { creds?: string };
const NATS_FLAGS = 'run credentials creds ca cert key timeout joinTimeout solveTimeout heartbeat';
export const natsFlags = optionReader<NatsFlags>()(NATS_FLAGS);
export const natsOptions = optionReader<NatsOptions & NatsFlags>()(`servers ${NATS_FLAGS}`);

/** As in the flags: `nats` may be URLs, `channel` a path, `param` `'name=value'`, a list `'a,b'`. */
export type WithText<Options> = {
  [Key in keyof Options]: Key extends 'nats' | 'channel' | 'param' | 'save' | 'accept'
    ? Options[Key] | string
    : Options[Key];
};

type Parameters = RunSettings['parameters'];
const PARAMETER_FLAGS = 'alpha beta gamma sigma coordinated norm stop termination';
/** Each is short for the entry of `parameters` with its name. */
export type ParameterFlags = Partial<
  Record<'alpha' | 'beta' | 'gamma' | 'sigma', number> &
    Record<'coordinated' | 'norm' | 'stop' | 'termination', Parameters[string]>
>;
export const parameterFlags = optionReader<ParameterFlags>()(PARAMETER_FLAGS);

export interface SolveOptions
  extends
    Omit<RunOptions, 'reference'>,
    AreaOptions,
    ParameterFlags,
    Pick<Channel, 'loss' | 'noise' | 'seed'>,
    NatsFlags,
    Tol {
  /** Short for `parameters`. */
  param?: Parameters;
  /** With `out`: add `report.html` to the run directory. */
  report?: boolean;
  /** Solve on a worker thread, so that the caller's event loop stays free. */
  background?: boolean;
}
export const solveOptions = optionReader<WithText<SolveOptions>>()(`
  model algorithm parameters param ${PARAMETER_FLAGS} areas partition tolerance tol maxIterations
  timeLimit solver channel loss noise seed warmStart compare bound threads background nats state
  ${NATS_FLAGS} out overwrite save report source signal onIteration onEvent onPreview`);

export type CompareOptions = Pick<SolveOptions, 'bound' | 'timeLimit' | 'signal' | 'onEvent'>;
export const compareOptions = optionReader<CompareOptions>()('bound timeLimit signal onEvent');

export interface ServeOptions extends agent.ServeOptions, NatsFlags {}
export const serveOptions = optionReader<WithText<ServeOptions>>()(
  `area nats ${NATS_FLAGS} state algorithm accept stay signal onStart onResult onEnding onEvent`,
);

export interface PowerFlowOptions extends flows.PowerFlowOptions, Tol, Warns {
  /** Short for `reactiveLimits: 'all-at-once'`. */
  qLimits?: boolean;
  /** Short for `reactiveLimits: 'one-at-a-time'`. */
  oneAtATime?: boolean;
  /** As `participation`, but also as pairs, or `apf` for the case's own factors. */
  slack?:
    | 'capacity'
    | 'dispatch'
    | 'apf'
    | ReadonlyMap<number, number>
    | [generator: number, weight: number][];
}
export const powerFlowOptions = optionReader<PowerFlowOptions>()(`
  method dcModel start reactiveLimits qLimits oneAtATime participation slack lossFactors tolerance
  tol maxIterations warn`);
export type PtdfOptions = Pick<PowerFlowOptions, 'dcModel' | 'participation' | 'slack' | 'warn'>;
export const ptdfOptions = optionReader<PtdfOptions>()('dcModel participation slack warn');

export interface ContinuationOptions extends tracing.ContinuationOptions, Tol, Warns {
  /** Short for `stepTolerance`. */
  stepTol?: number;
}
export const continuationOptions = optionReader<ContinuationOptions>()(`
  stopAt limits parameterization step adaptive maxStep stepTolerance stepTol tolerance tol
  maxSteps onPoint warn`);

export const targetFields = optionReader<Partial<Record<KeyOfAny<ContinuationTarget>, unknown>>>()(
  'network scale fromArea toArea mw',
);
type KeyOfAny<Union> = Union extends unknown ? keyof Union : never;

export const samplingOptions = optionReader<Partial<Sampling> & Warns>()(
  'loadRange noise sigma varyPowerFactor outages outageRate warn',
);
export const distributedOptions = optionReader<Partial<datasets.DistributedOptions> & Tol>()(
  'areas algorithm tolerance tol maxIterations',
);

/** The fields of `sampling` and `distributed` may also stand at the top, under their flags' names. */
export interface DatasetOptions
  extends
    datasets.DatasetOptions,
    Partial<Omit<Sampling, 'noise' | 'sigma'> & datasets.DistributedOptions>,
    AreaOptions,
    Tol {
  model?: datasets.DatasetOptions['models'] | string;
  loadNoise?: Sampling['noise'];
  loadSigma?: number;
  variables?: readonly string[] | string;
}
export const datasetOptions = optionReader<DatasetOptions>()(`
  out samples seed models model testFraction float64 solver csv variables threads overwrite signal
  onProgress warn sampling loadRange loadNoise loadSigma varyPowerFactor outages outageRate
  distributed areas partition algorithm tolerance tol maxIterations`);

export interface ScoreOptions extends scores.ScoreOptions, Tol, Warns {}
export const scoreOptions = optionReader<ScoreOptions>()('split model tolerance tol onSample warn');

export const sweepOptions = optionReader<SweepOptions>()('out threads signal warn onProgress');
