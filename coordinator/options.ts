import {
  SOLVERS,
  type Algorithm,
  type RunSettings,
  type SolverName,
} from '../shared/algorithms/algorithm.js';
import type { Channel } from '../shared/algorithms/channel/channel.js';
import { asAlgorithm, loadAlgorithm } from '../shared/algorithms/load.js';
import { DEFAULT_ALGORITHM } from '../shared/algorithms/registry.js';
import type { UpdateRule } from '../shared/algorithms/consensus/rules/update-rule.js';
import type { AreaChoice } from '../shared/grid/areas/assign.js';
import { InputError } from '../shared/support/errors.js';
import { MODELS, type ModelName } from '../shared/grid/network/solution.js';
import { requireChoice, requireCount, requirePositive } from '../shared/support/option-checks.js';
import type { EventLog } from '../shared/transport/events.js';
import type { NatsOptions } from '../shared/transport/nats/options.js';
import type { AgentResult } from './results/result.js';
import type { IterationRecord } from './rounds/run-types.js';

export const SAVED_ITEMS = ['shared', 'duals', 'solution'] as const;
export type SavedItem = (typeof SAVED_ITEMS)[number];

export const RELAXATIONS = ['soc', 'qc'] as const;
export type Relaxation = (typeof RELAXATIONS)[number];

export interface SolveOptions {
  /** By default `ac`. */
  model?: ModelName;
  /** A built-in name, the path of a module, or a rule of your own. By default `admm`. */
  algorithm?: string | UpdateRule;
  /** The algorithm's own options, such as `alpha`. */
  parameters?: RunSettings['parameters'];
  /** By default the case's area column, or a count that suits a case with one area. */
  areas?: AreaChoice;
  /** By default the algorithm's own. */
  tolerance?: number;
  maxIterations?: number;
  /** Seconds after which the run ends with status `time_limit`, and keeps its last iterate. */
  timeLimit?: number;
  solver?: SolverName;
  /** Simulated loss, noise, delay and misbehaving agents. */
  channel?: Channel;
  /** An earlier result or its run directory, to start from its shared values and duals. */
  warmStart?: string | WarmStart;
  /** Also solve the case as one, and give the gap. */
  compare?: boolean;
  /** Compare, and also bound the global optimum by this relaxation. */
  bound?: Relaxation;
  /** For embedded agents. By default the cores, or one where that is faster. */
  threads?: number;
  /** Run each agent in a process of its own, over this server. */
  nats?: NatsOptions;
  /** With `nats`: a folder for checkpoints, from which the same call resumes. */
  state?: string;
  /** The run directory to write. */
  out?: string;
  /** Replace an earlier run in `out`. */
  overwrite?: boolean;
  /** What to fetch after every iteration, for the log and `onIteration`. */
  save?: readonly SavedItem[];
  /** Ends the run with status `interrupted`, and keeps its last iterate. */
  signal?: AbortSignal;
  onIteration?(iteration: Iteration): void | Promise<void>;
  /** Receives notes and warnings. The library never prints. */
  onEvent?: EventLog;
}

/** What a warm start needs of a result. */
export interface WarmStart {
  agents: readonly Pick<AgentResult, 'area' | 'shared'>[];
  settings?: { model: string };
}

export interface Iteration extends IterationRecord {
  /** To the centralized objective, when comparing. The algorithm never sees it. */
  gap?: number;
}

/** What is to be run: the settings that the parties share, and the code behind them. */
export interface Method {
  settings: RunSettings;
  algorithm: Algorithm;
  algorithmFile?: string;
}

/** Fills in the defaults, and refuses whatever cannot work before anything has started. */
export async function chooseMethod(options: SolveOptions): Promise<Method> {
  const { model = 'ac', solver = 'builtin', algorithm: choice = DEFAULT_ALGORITHM } = options;
  checkOptions({ ...options, model, solver });
  const { algorithm, file } =
    typeof choice === 'string'
      ? await loadAlgorithm(choice)
      : { algorithm: await asAlgorithm(choice), file: undefined };
  const settings: RunSettings = {
    model,
    algorithm: algorithm.name,
    solver,
    tolerance: options.tolerance ?? algorithm.defaults.tolerance,
    maxIterations: options.maxIterations ?? algorithm.defaults.maxIterations,
    parameters: { ...options.parameters },
  };
  const channel = channelInEffect(options.channel);
  if (channel !== undefined) settings.channel = channel;
  algorithm.checkSettings(settings);
  return { settings, algorithm, algorithmFile: file };
}

/** Undefined for a channel of only zeros and a seed, so that every algorithm accepts that. */
export function channelInEffect(channel: Channel | undefined): Channel | undefined {
  const fields = Object.entries(channel ?? {}).filter(([name]) => name !== 'seed');
  return fields.some(([, value]) => value !== undefined && value !== 0) ? channel : undefined;
}

function checkOptions(options: SolveOptions): void {
  const { model, solver, bound, tolerance, maxIterations, threads, save = [] } = options;
  requireChoice('model', model, MODELS);
  requireChoice('solver', solver, SOLVERS);
  requireChoice('bound', bound, RELAXATIONS);
  for (const item of save) requireChoice('each item to save', item, SAVED_ITEMS);
  requirePositive({ tolerance, timeLimit: options.timeLimit });
  requireCount({ maxIterations, threads });
  if (bound !== undefined && model !== 'ac' && model !== 'acr') {
    throw new InputError(`the ${bound} relaxation bounds the ac and acr models, not ${model}`);
  }
  if (options.state !== undefined && options.nats === undefined) {
    throw new InputError('checkpoints are for runs over NATS; name a server or drop the state');
  }
}
