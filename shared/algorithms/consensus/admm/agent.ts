/** An agent's part of `admm`: its penalties and its share of the acceleration. */
import type { Penalty } from '../../../model/area-problem.js';
import { prefixed, type Snapshot, withPrefix } from '../../../support/snapshot.js';
import type { AgentContext, Exchange, Fields, Shape, SharedValue } from '../../algorithm.js';
import { altersMessages } from '../../channel/channel.js';
import { History, memoryAt } from '../acceleration/history.js';
import { measureFigures, RESIDUALS_LENGTH } from '../figures.js';
import type { LocalProblem } from '../local-problem.js';
import { compareCopies, type Copies, type Point } from '../point.js';
import { type AgentUpdate, fade, type RoundResult } from '../runner/method.js';
import { PRICE_DROP } from '../runner/restarts.js';
import { negativeCurvature } from './curvature.js';
import { Penalties } from './penalties.js';

/**
 * The first price of active power in a nonconvex model, over the price scale. There a first dual
 * that is far too high never leaves: it stays on the tie-line's own equations, and bends them.
 */
const CAUTIOUS_PRICE = 0.1;

export class AdmmAgent implements AgentUpdate {
  /** The usual penalties, so that a channel's noise has the unit of the values. */
  readonly units: Float64Array;
  private readonly history = new History();
  private readonly penalties: Penalties;
  /** False beside a released party, which has no safeguard and runs every round like the first. */
  private readonly guarded: boolean;
  /** Messages arrive as sent. Otherwise penalties stay fixed and nothing is extrapolated. */
  private readonly exact: boolean;
  /** Where the first round after a start solves. */
  private first: Pick<Point, 'targets' | 'duals'>;
  /** The last round's, as they would be on a perfect channel. */
  private duals: Float64Array;
  /** The copies before this round's solve, and the negative curvature that it showed. */
  private before?: Copies;
  private curvature?: Float64Array;

  constructor(
    private readonly local: LocalProblem,
    { features, settings }: AgentContext,
  ) {
    this.guarded = features.has('safeguards');
    this.exact = !altersMessages(settings.channel);
    this.penalties = new Penalties(local.couplings, this.guarded);
    this.units = this.penalties.usual;
    this.duals = local.each(() => 0);
    this.first = { targets: local.values, duals: this.duals };
  }

  propose(earlier: (SharedValue | undefined)[], keepTargets: boolean): Exchange {
    const { local, penalties, history } = this;
    const price = local.scale.price * (local.problem.convex ? 1 : CAUTIOUS_PRICE);
    const { values, marginals } = local.start(price, earlier);
    this.first = { targets: (keepTargets && history.newest?.targets) || values, duals: marginals };
    penalties.reset(local.scale);
    penalties.adopt(penalties.usual.map((usual, k) => earlier[k]?.penalty ?? usual));
    history.clear();
    return local.exchange('propose', { ...this.first, penalties: penalties.values });
  }

  reconcile(proposals: readonly Fields[]): void {
    const { local, penalties, first } = this;
    this.first = compareCopies(
      { values: first.targets, marginals: first.duals },
      { values: local.join(proposals, 'targets'), marginals: local.join(proposals, 'duals') },
    );
    const theirs = local.join(proposals, 'penalties');
    penalties.adopt(penalties.values.map((own, k) => Math.sqrt(Math.abs(own * theirs[k]))));
  }

  expect(): Shape {
    return { weights: this.history.steps, restart: 1, meanSquare: 1 };
  }

  penalty({ weights, restart }: Fields): Penalty {
    const { history, local } = this;
    this.before = history.newest && { values: local.values, marginals: local.marginals };
    const point = history.newest && history.combine(weights);
    if (point && restart[0] === 1) history.restartFrom(point);
    return { ...(point ?? this.first), penalties: this.penalties.values };
  }

  /** With the safeguard, `curvature` has the variables' parts in it, or is empty. */
  exchange(copies: Fields, { meanSquare }: Fields): Exchange {
    const { local, before, penalties } = this;
    const plain = local.exchange('offer', copies);
    if (!this.guarded) return plain;
    this.curvature = before && negativeCurvature(before, local, penalties.values, meanSquare[0]);
    const parts = this.curvature ?? new Float64Array(0);
    return {
      step: plain.step,
      send: (peer) => ({ ...plain.send(peer), curvature: local.part(parts, peer) }),
      expect: (peer) => ({ ...plain.expect(peer), curvature: 'any' }),
    };
  }

  update(result: RoundResult, count: number): Fields {
    const { local, history, penalties, guarded } = this;
    const { point, figures, messages } = result;
    const cheap = (local.problem.meanPrice?.() ?? Infinity) < local.scale.price / PRICE_DROP;
    const answer = {
      residuals: figures.subarray(0, RESIDUALS_LENGTH),
      bounds: figures.subarray(RESIDUALS_LENGTH),
      ...(guarded && { cheap: Float64Array.of(Number(cheap)) }),
    };
    this.duals = point.duals;
    if (!this.exact) return { ...answer, seen: this.followChannel(result) };

    const round = guarded ? count : 1;
    history.add(point, memoryAt(round));
    if (guarded) {
      const theirs = local.join(messages, 'curvature');
      penalties.guard(theirs.map((part, k) => Math.max(part, this.curvature?.[k] ?? 0)));
    }
    penalties.balance(point, result.request.meanSquare[0], fade(round));
    return { ...answer, ...history.products(penalties.values) };
  }

  sharedValues(): SharedValue[] {
    return this.local.sharedValues(this.duals, this.penalties.values);
  }

  snapshot(): Snapshot {
    const { duals, first, penalties } = this;
    const own = { duals, penalties: penalties.values, floors: penalties.floors };
    const start = { firstTargets: first.targets, firstDuals: first.duals };
    return {
      ...structuredClone({ ...own, ...start }),
      ...prefixed('history', this.history.snapshot()),
    };
  }

  restore(snapshot: Snapshot): void {
    const { penalties } = this;
    penalties.reset(this.local.scale);
    penalties.values.set(snapshot.penalties);
    penalties.floors.set(snapshot.floors);
    this.duals = snapshot.duals;
    this.first = { targets: snapshot.firstTargets, duals: snapshot.firstDuals };
    this.history.restore(withPrefix('history', snapshot));
  }

  migrate(released: Snapshot): Snapshot {
    return { ...this.snapshot(), ...released, runner: Float64Array.of(0, released.failures[0]) };
  }

  /** A plain step from what was heard. A neighbour not heard yet is taken to agree with the start. */
  private followChannel({ own, deliveries }: RoundResult): Float64Array {
    const { local, units, first } = this;
    const pulls = first.duals.map((dual, k) => -dual / units[k]);
    const assumed = local.exchange('offer', { values: first.targets, pulls });
    const heard = deliveries.map(({ fields }, peer) => fields ?? assumed.send(peer));
    const values = local.join(heard, 'values');
    const marginals = local.join(heard, 'pulls').map((scaledDual, k) => scaledDual * units[k]);
    const seen = compareCopies(own, { values, marginals });
    this.history.restartFrom(seen);
    return measureFigures(local, values, seen).subarray(0, RESIDUALS_LENGTH);
  }
}
