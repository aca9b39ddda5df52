/** The one agent: it answers the coordinator's requests with an algorithm's agent half. */
import {
  type AgentHalf,
  type Algorithm,
  RunFailure,
  type RunSettings,
  type Snapshot,
} from '../shared/algorithms/algorithm.js';
import { checkChannelSupport } from '../shared/algorithms/channel/support.js';
import {
  ALL_FEATURES,
  type Features,
  knownFeatures,
  leftOut,
  tooOld,
} from '../shared/algorithms/features.js';
import { algorithmNamed } from '../shared/algorithms/load.js';
import { isUnattended, type UnattendedStep } from '../shared/algorithms/unattended.js';
import { type Area, type AreaId, neighboursOf } from '../shared/grid/areas/area.js';
import { type Piece, settleReferences } from '../shared/grid/areas/references.js';
import { InputError, messageOf } from '../shared/support/errors.js';
import { Warnings } from '../shared/grid/network/warnings.js';
import type { Solution } from '../shared/grid/network/solution.js';
import type { EventLog } from '../shared/transport/events.js';
import { gridModel } from '../shared/model/problems/grid-model.js';
import { shapeProblem } from '../shared/transport/fields.js';
import {
  type Agree,
  type Audit,
  COORDINATOR,
  type Failure,
  type ReportRequest,
  type Join,
  type Message,
  type Party,
  partyName,
  type Reply,
  type Report,
  type Request,
} from '../shared/transport/messages.js';
import type { Listener, RequestProgress, Transport } from '../shared/transport/transport.js';
import { NeighbourAborted, StepRunner } from './step-runner.js';

/** An agent's checkpoints. They outlive it, to serve the agent of the next epoch. */
export interface Checkpoints {
  readonly durable: boolean;
  /** The ids of those taken with the same inputs. Marked ones count only when `negotiating`. */
  open(area: Area, settings: RunSettings, negotiating: boolean): string[];
  /** Whether this epoch's depend on an `Agree`, so that a party without features cannot use them. */
  mark(negotiated: boolean): void;
  save(id: string, snapshot: Snapshot, keep: string): void;
  load(id: string): Snapshot;
  discard(): void;
}

/** An area that its operator holds, and what may be told of it. */
export interface OwnArea {
  readonly area: Area;
  /** Throws unless both sides agree on the boundary. Gives the digest of this side's view. */
  compare(ties: Join['ties']): string;
  /** What leaves in place of the full report. */
  redact(report: Report): Report;
  /** The worst violation of the area's constraints, once joined to its neighbours. */
  audit(solution: Solution, boundary: Solution, settings: RunSettings): number;
}

export interface AgentResult extends Pick<Report, 'shared' | 'faults' | 'solution'> {
  area: Area;
  settings: RunSettings;
  status: string;
}

export interface AgentOptions {
  id: AreaId;
  /** Called on joining. Without it, the coordinator hands over the area. */
  readOwnArea?(): OwnArea;
  /** One that is not built in. */
  algorithm?: Algorithm;
  /** The names of the only algorithms to run. */
  accept?: readonly string[];
  checkpoints?: Checkpoints;
  /** Called at the end of the run, before the coordinator is answered. */
  onResult?(result: AgentResult): void;
  /** The full reason, of which the coordinator may be told less. */
  onFailure?(failure: Failure): void;
  onEvent?: EventLog;
}

/** What an agent holds between `Join` and `Agree`. */
interface PendingJoin extends Pick<Join, 'settings' | 'warmStart'> {
  algorithm: Algorithm;
  area: Area;
  pieces: Piece[];
}

interface Work {
  area: Area;
  half: AgentHalf;
  settings: RunSettings;
  steps: StepRunner;
}

const REQUESTS: ReadonlySet<string> = new Set<Request['kind']>([
  'join',
  'agree',
  'step',
  'save',
  'restore',
  'reportRequest',
  'audit',
]);

const isRequest = (message: Message): message is Message<Request> => REQUESTS.has(message.kind);

/** Serves one epoch of one run. */
export class Agent implements Listener {
  private round = 0;
  private answered = true;
  private pending?: PendingJoin;
  private work?: Work;
  private own?: OwnArea;
  /** The latest step, if it needs no coordinator and has not failed. */
  private unattended?: UnattendedStep;
  /** Whether a failure may now name the area's own data. */
  private confidential = false;

  constructor(
    private readonly transport: Transport,
    private readonly options: AgentOptions,
  ) {
    transport.listen(this);
  }

  progress(): RequestProgress {
    return { round: this.round, waitingFor: this.work?.steps.waitingFor() ?? [] };
  }

  /** Where the agent stands in a step that needs no coordinator. */
  get unattendedState(): 'running' | 'ended' | undefined {
    return this.unattended && (this.answered ? 'ended' : 'running');
  }

  /** Ends the run after such a step, as the coordinator would have. Gives the status. */
  concludeAlone(): string {
    const { unattended, work } = this;
    if (!unattended || !work) throw new Error('the run needs its coordinator');
    const status = unattended.unattended();
    this.report({ kind: 'reportRequest', shared: true, solution: true, status }, work);
    return status;
  }

  receive(from: Party, message: Message): void {
    const { transport, pending, work } = this;
    if (from !== COORDINATOR) {
      if (work && (message.kind === 'peerMessage' || message.kind === 'peerAbort')) {
        work.steps.receive(from, message, this.round);
      } else transport.reject(from, `it may not send "${message.kind}"`);
      return;
    }
    if (!isRequest(message)) return transport.reject(from, `it may not send "${message.kind}"`);
    if (message.round <= this.round) return;
    const problem = this.requestProblem(message);
    if (problem !== undefined) return transport.reject(from, problem);
    this.round = message.round;
    this.answered = false;
    if (message.kind === 'join') {
      this.join(message).catch((error: unknown) => this.fail(error));
    } else if (message.kind === 'agree') {
      if (pending) this.agree(message, pending).catch((error: unknown) => this.fail(error));
    } else if (work !== undefined) {
      try {
        this.serve(message, work);
      } catch (error) {
        this.fail(error);
      }
    }
  }

  private requestProblem(request: Message<Request>): string | undefined {
    if (request.round > this.round + 1 || !this.answered) {
      return `round ${request.round} came during round ${this.round}`;
    }
    if (this.pending !== undefined) {
      if (request.kind !== 'agree') return '"agree" was due';
      const { features, references } = request;
      if (knownFeatures(features).size < features.length) return 'it names an unknown feature';
      return references.length === this.pending.pieces.length ? undefined : 'it has other pieces';
    }
    if (this.work === undefined) return request.kind === 'join' ? undefined : 'it came before join';
    if (request.kind === 'join' || request.kind === 'agree') return 'the agent has joined already';
    if (request.kind !== 'step') return undefined;
    const { steps } = this.work.half;
    if (!Object.hasOwn(steps, request.step)) return `there is no step "${request.step}"`;
    const problem = shapeProblem(request.fields, steps[request.step].expect());
    return problem && `${problem} in step "${request.step}"`;
  }

  private async join(request: Join): Promise<void> {
    const { settings, warmStart, ties, area: handed } = request;
    const { id, readOwnArea, accept, checkpoints } = this.options;
    if (accept?.includes(settings.algorithm) === false) {
      throw new InputError(`its agent accepts ${accept.join(', ')}, not ${settings.algorithm}`);
    }
    this.confidential = true;
    const own = (this.own = readOwnArea?.());
    this.confidential = false;
    const tiesDigest = own?.compare(ties);
    const given = own?.area ?? handed;
    if (given?.id !== id) {
      throw new InputError('the coordinator has no data for it; start its agent with an area file');
    }
    const algorithm = await algorithmNamed(settings.algorithm, this.options.algorithm);
    algorithm.checkSettings(settings);
    checkChannelSupport(algorithm, settings);
    this.confidential = own !== undefined;

    const { area, pieces, notes } = this.settle(given);
    const pending = { algorithm, area, settings, warmStart, pieces };
    const negotiating = request.features !== undefined;
    if (negotiating) this.pending = pending;
    else {
      for (const feature of leftOut(algorithm, new Set())) {
        this.warn('feature_left_out', tooOld(feature, partyName(COORDINATOR)));
      }
      await this.build(pending, new Set(), area);
    }
    this.reply({
      kind: 'joined',
      checkpoints: checkpoints?.open(area, settings, negotiating) ?? [],
      durable: checkpoints?.durable ?? false,
      tiesDigest,
      ...(negotiating && { features: [...ALL_FEATURES], pieces, notes: own ? [] : notes }),
    });
  }

  private async agree({ features, references }: Agree, pending: PendingJoin): Promise<void> {
    this.pending = undefined;
    const stands = pending.pieces.every((piece, k) => piece.reference === references[k]);
    const { area } = stands ? pending : this.settle(pending.area, references);
    await this.build(pending, knownFeatures(features), area);
    this.reply({ kind: 'report', shared: [], faults: [] });
  }

  /** Settles the area's reference buses, and logs each change. */
  private settle(area: Area, agreed?: boolean[]): { area: Area; pieces: Piece[]; notes: string[] } {
    const warnings = new Warnings();
    const settled = settleReferences(area, warnings, agreed);
    const notes: string[] = [];
    warnings.report({ warn: (note) => notes.push(note) });
    for (const note of notes) this.warn('reference_changed', note);
    return { ...settled, notes };
  }

  private async build(pending: PendingJoin, features: Features, area: Area): Promise<void> {
    const { algorithm, settings, warmStart } = pending;
    this.options.checkpoints?.mark(features.size > 0 || area !== pending.area);
    const model = gridModel(area, settings);
    const half = await algorithm.createAgent({ area, model, settings, features, warmStart });
    const steps = new StepRunner(this.transport, neighboursOf(area), {
      answered: (answer) => this.reply(answer),
      failed: (error) => this.fail(error),
    });
    this.work = { area, half, settings, steps };
  }

  private warn(event: string, message: string): void {
    const { id, onEvent } = this.options;
    onEvent?.({ level: 'warning', event, message, data: { area: id } });
  }

  private serve(request: Message<Exclude<Request, Join | Agree>>, work: Work): void {
    const { checkpoints } = this.options;
    switch (request.kind) {
      case 'step': {
        const step = work.half.steps[request.step];
        this.unattended = isUnattended(step) ? step : undefined;
        return work.steps.start(request, step);
      }
      case 'save':
        checkpoints?.save(request.checkpoint, work.half.snapshot(), request.keep);
        return this.reply({ kind: 'done' });
      case 'restore':
        if (checkpoints === undefined) throw new Error('this agent keeps no checkpoints');
        work.half.restore(checkpoints.load(request.checkpoint));
        return this.reply({ kind: 'done' });
      case 'reportRequest':
        return this.reply(this.report(request, work));
      case 'audit':
        return this.reply({ kind: 'audited', maxViolation: this.audit(request, work) });
    }
  }

  private report({ shared, solution, status }: ReportRequest, work: Work): Report {
    const { half, area, settings } = work;
    const report: Report = {
      kind: 'report',
      shared: shared ? half.sharedValues() : [],
      faults: status === 'infeasible' ? half.faults() : [],
      solution: solution ? half.solution() : undefined,
    };
    if (!isFinite(report)) throw new RunFailure('numerical_failure', 'its solution is not finite');
    if (status !== undefined) this.options.onResult?.({ ...report, area, settings, status });
    return this.own?.redact(report) ?? report;
  }

  private audit({ boundary }: Audit, { half, settings }: Work): number {
    const { own } = this;
    if (own === undefined) throw new Error('only an agent with its own area is audited');
    return own.audit(half.solution(), boundary, settings);
  }

  private reply(reply: Reply): void {
    this.answered = true;
    this.transport.send(COORDINATOR, { ...reply, round: this.round });
  }

  private fail(error: unknown): void {
    const failure = failureOf(error);
    this.unattended = undefined;
    if (failure.cause === 'neighbour') return this.reply(failure);
    this.options.onFailure?.(failure);
    this.reply(this.confidential ? { ...failure, reason: WITHHELD[failure.cause] } : failure);
  }
}

const SEE_LOG = "; its agent's own log has the details";
const WITHHELD: Record<Exclude<Failure['cause'], 'neighbour'>, string> = {
  infeasible: `its own constraints cannot be met${SEE_LOG}`,
  iteration_limit: `its local solve reached the iteration limit${SEE_LOG}`,
  diverged: `its local solve diverged${SEE_LOG}`,
  numerical_failure: `its local solve failed${SEE_LOG}`,
  input: `its data or files cannot be used${SEE_LOG}`,
  internal: `its agent failed${SEE_LOG}`,
};

function failureOf(error: unknown): Failure {
  const reason = messageOf(error);
  if (error instanceof NeighbourAborted) return { kind: 'failure', cause: 'neighbour', reason };
  if (error instanceof RunFailure) return { kind: 'failure', cause: error.status, reason };
  if (error instanceof InputError) return { kind: 'failure', cause: 'input', reason };
  const trace = error instanceof Error ? error.stack : undefined;
  return { kind: 'failure', cause: 'internal', reason: trace ?? reason };
}

function isFinite({ shared, faults, solution }: Report): boolean {
  const tables: object[][] = [shared, faults, ...Object.values(solution ?? {})];
  const sound = (value: unknown): boolean => typeof value !== 'number' || Number.isFinite(value);
  return tables.every((rows) => rows.every((row) => Object.values(row).every(sound)));
}
