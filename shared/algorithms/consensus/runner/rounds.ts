/** An area's part in each round: solve, exchange the copies with the neighbours, update. */
import { prefixed, type Resumable, type Snapshot, withPrefix } from '../../../support/snapshot.js';
import {
  type AgentContext,
  type Conversation,
  type Exchange,
  type Fields,
  RunFailure,
} from '../../algorithm.js';
import { Inbox } from '../../channel/inbox.js';
import { measureFigures } from '../figures.js';
import type { LocalProblem } from '../local-problem.js';
import { compareCopies, type Copies } from '../point.js';
import { type AgentUpdate, fade, type Wire } from './method.js';

/** Local solves that may fail in a row. Meanwhile the area repeats its last good copies. */
const MAX_FAILURES = 3;
/** Marginals of this many times the price scale mean that the duals are running away. */
const RUNAWAY = 1e9;

export class Rounds implements Resumable {
  private count = 0;
  private failures = 0;
  /** The next round is the first of a warm start, which the coordinator drops if it goes badly. */
  private onTrial = false;
  /** The price scale of the first start. */
  private firstPrice = 0;
  private cold = false;
  private inbox?: Inbox;
  /** The last copies sent. */
  private sent: Fields = {};

  constructor(
    readonly local: LocalProblem,
    private readonly update: AgentUpdate,
    private readonly wire: Wire,
    private readonly context: AgentContext,
  ) {}

  /** Takes the warm or `cold` start. Called again only to lower the price, it keeps the targets. */
  *start(request: Fields): Conversation<Fields> {
    const { local, update, wire } = this;
    const { area, settings, warmStart } = this.context;
    const cold = request.cold?.[0] === 1;
    const keepTargets = this.count > 0 && cold === this.cold;
    local.setScale(request.scale);
    this.firstPrice ||= local.scale.price;
    [this.cold, this.failures] = [cold, 0];
    this.onTrial = 'cold' in request && !cold && warmStart !== undefined;
    if (settings.channel) this.inbox = new Inbox(settings.channel, area.id, local.neighbours);
    const proposal = update.propose(cold ? [] : local.warmStart(), keepTargets);
    if (wire.proposal) update.reconcile(yield proposal);
    return wire.reports ? { count: Float64Array.of(local.couplings.length) } : {};
  }

  *round(request: Fields): Conversation<Fields> {
    this.solve(request);
    return this.absorb(yield this.exchange(request), request);
  }

  solve(request: Fields): void {
    const { local, onTrial } = this;
    const penalty = this.update.penalty(request);
    this.count++;
    this.onTrial = false;
    if (penalty === undefined) return;
    try {
      // The noise of the local solves could keep a long run from settling.
      local.solve(penalty, this.firstPrice, fade(this.count) ** 3);
      this.failures = 0;
    } catch (error) {
      const mayPass = error instanceof RunFailure && (onTrial || local.problem.latest);
      if (!mayPass || ++this.failures === MAX_FAILURES) throw error;
    }
    if (onTrial || local.marginals.every((y) => Math.abs(y) < RUNAWAY * this.firstPrice)) return;
    throw new RunFailure('diverged', 'the duals grew without bound');
  }

  exchange(request: Fields, alarms: Iterable<number> = []): Exchange {
    const { local, update, wire } = this;
    const marginals = local.marginals.map((marginal, k) => marginal / update.units[k]);
    this.sent = { values: local.values, [wire.marginals]: marginals };
    return update.exchange(this.sent, request, alarms);
  }

  /** The figures come from the true messages and nothing of the method's, so neither can fake them. */
  absorb(messages: readonly Fields[], request: Fields): Fields {
    const { local, update, wire, sent } = this;
    const { marginals } = wire;
    // Both sides read both messages alike, so that they get the same bits.
    const read = (values: Float64Array, scaled: Float64Array): Copies => ({
      values,
      marginals: scaled.map((marginal, k) => marginal * update.units[k]),
    });
    const own = read(sent.values, sent[marginals]);
    const theirs = read(local.join(messages, 'values'), local.join(messages, marginals));
    const point = (local.point = compareCopies(own, theirs));
    const figures = measureFigures(local, theirs.values, point);
    const spoken = messages.map((message) =>
      update.speaks?.(message) === false
        ? undefined
        : { values: message.values, [marginals]: message[marginals] },
    );
    const deliveries = this.inbox?.receive(spoken) ?? spoken.map((fields) => ({ fields, age: 0 }));
    const answer = update.update(
      { request, messages, own, point, figures, deliveries },
      this.count,
    );
    if (!wire.reports) return answer;
    return { ...answer, solver: Float64Array.of(Number(this.failures > 0), local.iterations) };
  }

  snapshot(): Snapshot {
    const { count, failures, cold, local, inbox } = this;
    return {
      runner: Float64Array.of(count, failures, Number(cold), local.scale.price),
      ...local.snapshot(),
      ...this.update.snapshot(),
      ...prefixed('inbox', inbox?.snapshot() ?? {}),
    };
  }

  restore(stored: Snapshot): void {
    const { local, update } = this;
    const snapshot = 'runner' in stored ? stored : (update.migrate?.(stored) ?? stored);
    const [count, failures, cold = 0, price = local.scale.price] = snapshot.runner;
    Object.assign(this, { count, failures, cold: cold === 1, onTrial: false });
    local.scale = { ...local.scale, price };
    local.restore(snapshot);
    update.restore(snapshot);
    if ('inbox.round' in snapshot) this.inbox?.restore(withPrefix('inbox', snapshot));
  }
}
