import type { Solution } from '../../../grid/network/solution.js';
import { prefixed, withPrefix } from '../../../support/snapshot.js';
import {
  type AgentContext,
  type AgentHalf,
  type AgentStep,
  type Conversation,
  type Exchange,
  type Fault,
  type Fields,
  RunFailure,
  type RunSettings,
  type SharedValue,
  type Snapshot,
} from '../../algorithm.js';
import { disagreements } from '../infeasibility.js';
import { altersMessages } from '../../channel/channel.js';
import { Inbox } from '../../channel/inbox.js';
import { LocalProblem } from '../local-problem.js';
import { priceStep, type Scale, scaleOf, UNIT_SCALE } from '../price.js';
import { measureResiduals } from '../stopping.js';
import { relayedSteps, type StepWithExchange } from '../runner/relay.js';
import { negativeCurvature } from './curvature.js';
import { FloatingAngles } from './floating-angles.js';
import { History, memoryAt } from './history.js';
import { readOptions } from './options.js';
import { Penalties } from './penalties.js';
import { PRICE_DROP } from './restarts.js';
import { compareCopies, type BoundaryValues, type Point } from './point.js';
import { measureBounds } from './verdict.js';

/** Local solves that may fail in a row. Meanwhile the area repeats its last good offer. */
const MAX_FAILURES = 3;
/** The local tolerance: acceleration takes differences of solutions, so they must be accurate. */
const LOCAL_TOLERANCE = { share: 1e-2, loosest: 1e-6, tightest: 1e-9 };
/**
 * After this many rounds the balancing fades like 1/k, and the local tolerance like 1/k³. Penalties
 * that keep swinging, and the noise of the local solves, can each keep a run from settling.
 */
const FREE_ROUNDS = 100;
/** Few constraints change sides between rounds, so the barrier need not be raised again. */
const WARM_BARRIER = 1e-7;
/**
 * The first price of active power in a nonconvex model, over the price scale. There a first dual
 * that is far too high never leaves: it stays on the tie-line's own equations, and bends them.
 */
const CAUTIOUS_PRICE = 0.1;

export async function createAdmmAgent(context: AgentContext): Promise<AgentHalf> {
  const angles = new FloatingAngles(context.area);
  const local = await LocalProblem.create({ ...context, area: angles.area });
  return new AdmmAgent(context, local, angles);
}

class AdmmAgent implements AgentHalf {
  readonly steps: Record<string, AgentStep>;
  private readonly settings: RunSettings;
  private readonly history = new History();
  /** Only on a channel that alters messages. */
  private readonly inbox?: Inbox;
  private scale: Scale = UNIT_SCALE;
  /** The price scale of the first start, by which the local solver scales its objective. */
  private solverPrice = 0;
  private readonly guarded: boolean;
  /** Where the first round after a start solves, and whether a warm start gave it. */
  private first: Pick<Point, 'targets' | 'duals'>;
  private warm = false;
  private readonly penalties: Penalties;
  /** Those of the last good solve. */
  private marginals: Float64Array;
  /** The last round's, as it would be on a perfect channel. */
  private duals: Float64Array;
  private failures = 0;

  constructor(
    private readonly context: AgentContext,
    private readonly local: LocalProblem,
    private readonly angles: FloatingAngles,
  ) {
    const { area, settings, features } = context;
    this.settings = settings;
    this.guarded = features.has('admm-safeguard');
    this.penalties = new Penalties(local.shared, this.guarded);
    this.marginals = this.duals = local.perShared(() => 0);
    this.first = { targets: local.values, duals: this.duals };
    const neighbours = local.links.map(({ neighbour }) => neighbour);
    if (altersMessages(settings.channel)) {
      this.inbox = new Inbox(settings.channel, area.id, neighbours);
    }
    const talking: Record<string, StepWithExchange> = {
      round: {
        expect: () => ({
          weights: this.history.steps,
          restart: 1,
          meanSquare: 1,
          ...(this.guarded && { number: 1 }),
        }),
        run: (request) => this.round(request),
      },
      align: angles.step(local),
      ...(this.guarded && {
        start: { expect: () => ({ scale: 2, cold: 1 }), run: (request) => this.reconcile(request) },
      }),
    };
    this.steps = {
      price: priceStep(area),
      start: { expect: () => ({ scale: 2 }), run: ({ scale }) => this.start(scale) },
      ...(readOptions(settings).coordinated ? relayedSteps(talking, neighbours.length) : talking),
    };
  }

  solution(): Solution {
    return this.angles.solution(this.local);
  }

  sharedValues(): SharedValue[] {
    const values = this.angles.sharedValues(this.local, this.duals);
    return values.map((value, k) => ({ ...value, penalty: this.penalties.values[k] }));
  }

  faults(): Fault[] {
    const { newest } = this.history;
    return newest === undefined
      ? this.local.faults()
      : disagreements(this.angles.area.id, this.local, newest);
  }

  snapshot(): Snapshot {
    return {
      failures: Float64Array.of(this.failures),
      penalties: this.penalties.values.slice(),
      ...(this.guarded && this.guardSnapshot()),
      marginals: this.marginals.slice(),
      duals: this.duals.slice(),
      turns: this.angles.turns.slice(),
      ...prefixed('local', this.local.snapshot()),
      ...prefixed('history', this.history.snapshot()),
      ...prefixed('inbox', this.inbox?.snapshot() ?? {}),
    };
  }

  restore(snapshot: Snapshot): void {
    [this.failures] = snapshot.failures;
    if (this.guarded) {
      this.scale = { ...this.scale, price: snapshot.start[0] };
      this.warm = snapshot.start[1] === 1;
      this.first = { targets: snapshot.firstTargets, duals: snapshot.firstDuals };
      this.penalties.reset(this.scale);
      this.penalties.floors.set(snapshot.floors);
    }
    this.penalties.values.set(snapshot.penalties);
    this.marginals = snapshot.marginals;
    this.duals = snapshot.duals;
    this.angles.turns.set(snapshot.turns);
    this.local.restore(withPrefix('local', snapshot));
    this.history.restore(withPrefix('history', snapshot));
    this.inbox?.restore(withPrefix('inbox', snapshot));
  }

  private guardSnapshot(): Snapshot {
    return {
      start: Float64Array.of(this.scale.price, Number(this.warm)),
      firstTargets: this.first.targets.slice(),
      firstDuals: this.first.duals.slice(),
      floors: this.penalties.floors.slice(),
    };
  }

  /** Takes this side's warm or `cold` start. Called again at a lower price, it keeps the targets. */
  private start(scale: Float64Array, cold = false): Fields {
    const { local, penalties, history } = this;
    const { model } = this.settings;
    const { price } = (this.scale = scaleOf(scale, this.context));
    this.solverPrice ||= price;
    const earlier = cold ? [] : local.earlier();
    const caution = model === 'ac' || model === 'acr' ? CAUTIOUS_PRICE : 1;
    const { values, duals } = local.start(price * caution, earlier);
    this.first = { targets: (!(cold && this.warm) && history.newest?.targets) || values, duals };
    this.warm = !cold && this.guarded && this.context.warmStart !== undefined;
    penalties.reset(this.scale);
    penalties.adopt(penalties.usual.map((usual, k) => earlier[k]?.penalty ?? usual));
    history.clear();
    this.failures = 0;
    return { count: Float64Array.of(local.shared.length) };
  }

  /** Starts midway between the two sides' starts, which a warm start may have left different. */
  private *reconcile({ scale, cold }: Fields): Conversation<Fields> {
    const { local, penalties } = this;
    const answer = this.start(scale, cold[0] === 1);
    const own = { ...this.first, penalties: penalties.values };
    const letters = yield local.exchange('propose', own);
    const mean = (field: keyof typeof own, of: (a: number, b: number) => number): Float64Array =>
      local.join(letters, field).map((theirs, k) => of(own[field][k], theirs));
    this.first = {
      targets: mean('targets', (a, b) => a / 2 + b / 2),
      duals: mean('duals', (a, b) => a / 2 - b / 2),
    };
    penalties.adopt(mean('penalties', (a, b) => Math.sqrt(Math.abs(a * b))));
    return answer;
  }

  private *round({ weights, restart, meanSquare, number }: Fields): Conversation<Fields> {
    const { local, history, penalties, guarded } = this;
    // With a released party every round is run like the first.
    const round = guarded ? number[0] : 1;
    const fade = Math.min(1, FREE_ROUNDS / round);
    this.angles.turns.fill(NaN);
    const before = history.newest && { values: local.values.slice(), marginals: this.marginals };
    if (history.newest === undefined) this.solve(this.first, fade);
    else {
      const start = history.combine(weights);
      if (restart[0] === 1) history.restartFrom(start);
      this.solve(start, fade);
    }

    const own = { values: local.values, marginals: this.marginals };
    // Marginal costs travel divided by the usual penalty, so a channel's noise has one unit.
    const pulls = own.marginals.map((marginal, k) => marginal / penalties.usual[k]);
    const curved = before && negativeCurvature(before, own, penalties.values, meanSquare[0]);
    const offer = local.exchange('offer', { values: own.values, pulls });
    const letters = yield guarded ? withCurvature(offer, local, curved) : offer;
    // Both sides go through the same rounding, so that they keep exactly the same penalties.
    const mine = { ...own, marginals: pulls.map((pull, k) => pull * penalties.usual[k]) };
    const theirs = this.offerIn(letters);
    const point = compareCopies(mine, theirs);
    const sums = {
      residuals: this.measure(theirs, point),
      bounds: measureBounds(local.shared, point, this.scale),
      solver: Float64Array.of(Number(this.failures > 0), local.solverIterations),
      ...(guarded && {
        cheap: Float64Array.of(Number(local.meanPrice() < this.scale.price / PRICE_DROP)),
      }),
    };
    this.duals = point.duals;
    if (this.inbox !== undefined) {
      const deliveries = this.inbox.receive(letters.map(({ values, pulls }) => ({ values, pulls })));
      const heard = this.offerIn(
        deliveries.map(({ fields }, peer) => fields ?? this.assumed(peer)),
      );
      const seen = compareCopies(mine, heard);
      history.restartFrom(seen);
      return { ...sums, seen: this.measure(heard, seen) };
    }
    history.add(point, memoryAt(round));
    if (guarded) {
      const parts = local.links.flatMap(({ start, end }, peer) =>
        Array.from({ length: end - start }, (_, k) => letters[peer].curvature[k] ?? 0),
      );
      penalties.guard(Float64Array.from(parts, (part, k) => Math.max(part, curved?.[k] ?? 0)));
    }
    penalties.balance(point, meanSquare[0], fade);
    return { ...sums, ...history.products(penalties.values) };
  }

  private solve({ targets, duals }: Pick<Point, 'targets' | 'duals'>, fade: number): void {
    const { local } = this;
    const penalties = this.penalties.values;
    const { share, loosest, tightest } = LOCAL_TOLERANCE;
    const { price, power } = this.scale;
    // The solver keeps its first scaling, so its tolerances follow a lower price scale.
    const drop = price / this.solverPrice;
    const tolerance = Math.max(
      drop * fade ** 3 * Math.min(share * this.settings.tolerance, loosest),
      tightest,
    );
    const gradientScale = this.solverPrice * power;
    const options = { gradientScale, tolerance, warmBarrier: drop * WARM_BARRIER };
    try {
      local.solve({ duals, penalties, targets }, options);
    } catch (error) {
      const mayPass =
        error instanceof RunFailure && (this.warm || this.history.newest !== undefined);
      if (mayPass && ++this.failures < MAX_FAILURES) return;
      throw error;
    }
    this.failures = 0;
    this.marginals = duals.map((dual, k) => dual + penalties[k] * (local.values[k] - targets[k]));
  }

  private offerIn(letters: Fields[]): BoundaryValues {
    const { local, penalties } = this;
    const marginals = local.join(letters, 'pulls').map((pull, k) => pull * penalties.usual[k]);
    return { values: local.join(letters, 'values'), marginals };
  }

  /** Until a neighbour is heard, it is taken to agree with the starting point. */
  private assumed(peer: number): Fields {
    const { local, penalties } = this;
    const { targets: values, duals } = this.first;
    const pulls = duals.map((dual, k) => -dual / penalties.usual[k]);
    return { values: local.part(values, peer), pulls: local.part(pulls, peer) };
  }

  private measure(theirs: BoundaryValues, { duals, dualResiduals }: Point): Float64Array {
    const { shared, values: own, cost, violation } = this.local;
    const iterate = { shared, own, theirs: theirs.values, duals, dualResiduals, cost, violation };
    return measureResiduals(iterate, this.scale);
  }
}

/** Adds the variables' parts in the area's negative curvature, or an empty field. */
function withCurvature(offer: Exchange, local: LocalProblem, parts?: Float64Array): Exchange {
  return {
    step: offer.step,
    send: (peer) => ({
      ...offer.send(peer),
      curvature: parts ? local.part(parts, peer) : new Float64Array(0),
    }),
    expect: (peer) => ({ ...offer.expect(peer), curvature: 'any' }),
  };
}
