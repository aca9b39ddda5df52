import type { Solution } from '../../network/solution.js';
import { prefixed, withPrefix } from '../../solver/snapshot.js';
import {
  type AgentContext,
  type AgentHalf,
  type AgentStep,
  type Conversation,
  type Fault,
  type Fields,
  RunFailure,
  type RunSettings,
  type SharedValue,
  type Snapshot,
} from '../algorithm.js';
import { disagreements } from '../consensus/infeasibility.js';
import { altersMessages } from '../channel/channel.js';
import { Inbox } from '../channel/inbox.js';
import { LocalProblem } from '../consensus/local-problem.js';
import { priceStep, type Scale } from '../consensus/price.js';
import { measureResiduals } from '../consensus/stopping.js';
import { relayedSteps, type StepWithExchange } from '../frame/relay.js';
import { FloatingAngles } from './floating-angles.js';
import { History } from './history.js';
import { readOptions } from './options.js';
import { Penalties } from './penalties.js';
import { compareOffers, type Offer, type Point } from './point.js';
import { measureBounds } from './verdict.js';

/** Local solves that may fail in a row. Meanwhile the area repeats its last good offer. */
const MOST_FAILURES = 3;
/** The local tolerance: acceleration takes differences of solutions, so they must be accurate. */
const LOCAL_TOLERANCE = { share: 1e-2, loosest: 1e-6, tightest: 1e-9 };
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
  private scale: Scale = { price: 1, capacity: 1 };
  private readonly penalties: Penalties;
  /** Those of the last good solve. */
  private marginals: Float64Array;
  /** The last round's, as it would be on a perfect channel. */
  private duals: Float64Array;
  private failures = 0;

  constructor(
    { area, settings }: AgentContext,
    private readonly local: LocalProblem,
    private readonly angles: FloatingAngles,
  ) {
    this.settings = settings;
    this.penalties = new Penalties(local.shared);
    this.marginals = this.duals = local.perShared(() => 0);
    const neighbours = local.links.map(({ neighbour }) => neighbour);
    if (altersMessages(settings.channel)) {
      this.inbox = new Inbox(settings.channel, area.id, neighbours);
    }
    const talking: Record<string, StepWithExchange> = {
      round: {
        expect: () => ({ weights: this.history.steps, restart: 1, meanSquare: 1 }),
        run: (request) => this.round(request),
      },
      align: angles.step(local),
    };
    this.steps = {
      price: priceStep(area),
      start: { expect: () => ({ scale: 2 }), run: (request) => this.start(request) },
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
    this.penalties.values.set(snapshot.penalties);
    this.marginals = snapshot.marginals;
    this.duals = snapshot.duals;
    this.angles.turns.set(snapshot.turns);
    this.local.restore(withPrefix('local', snapshot));
    this.history.restore(withPrefix('history', snapshot));
    this.inbox?.restore(withPrefix('inbox', snapshot));
  }

  private get firstPrice(): number {
    const { model } = this.settings;
    return this.scale.price * (model === 'ac' || model === 'acr' ? CAUTIOUS_PRICE : 1);
  }

  private start({ scale: [price, capacity] }: Fields): Fields {
    this.scale = { price, capacity };
    this.penalties.start(this.scale, this.local.earlier());
    return { count: Float64Array.of(this.local.shared.length) };
  }

  private *round({ weights, restart, meanSquare }: Fields): Conversation<Fields> {
    const { local, history, penalties } = this;
    this.angles.turns.fill(NaN);
    if (history.newest === undefined) {
      const { values, duals } = local.start(this.firstPrice);
      this.solve({ targets: values, duals });
    } else {
      const start = history.combine(weights);
      if (restart[0] === 1) history.restartFrom(start);
      this.solve(start);
    }

    const own = { values: local.values, marginals: this.marginals };
    // Marginal costs travel divided by the usual penalty, so a channel's noise has one unit.
    const pulls = own.marginals.map((marginal, k) => marginal / penalties.usual[k]);
    const letters = yield {
      step: 'offer',
      send: (peer) => ({ values: local.part(own.values, peer), pulls: local.part(pulls, peer) }),
      expect(peer) {
        const { length } = local.part(pulls, peer);
        return { values: length, pulls: length };
      },
    };
    // Both sides go through the same rounding, so that they keep exactly the same penalties.
    const mine = { ...own, marginals: pulls.map((pull, k) => pull * penalties.usual[k]) };
    const theirs = this.offerIn(letters);
    const point = compareOffers(mine, theirs);
    const sums = {
      residuals: this.measure(theirs, point),
      bounds: measureBounds(local.shared, point, this.scale),
      solver: Float64Array.of(Number(this.failures > 0), local.solverIterations),
    };
    this.duals = point.duals;
    if (this.inbox !== undefined) {
      const deliveries = this.inbox.receive(letters);
      const heard = this.offerIn(
        deliveries.map(({ fields }, peer) => fields ?? this.assumed(peer)),
      );
      const seen = compareOffers(mine, heard);
      history.restartFrom(seen);
      return { ...sums, seen: this.measure(heard, seen) };
    }
    history.add(point);
    penalties.balance(point, meanSquare[0]);
    return { ...sums, ...history.products(penalties.values) };
  }

  private solve({ targets, duals }: Pick<Point, 'targets' | 'duals'>): void {
    const { local } = this;
    const penalties = this.penalties.values;
    const { share, loosest, tightest } = LOCAL_TOLERANCE;
    const tolerance = Math.min(Math.max(share * this.settings.tolerance, tightest), loosest);
    const options = { gradientScale: this.scale.price, tolerance, warmBarrier: WARM_BARRIER };
    try {
      local.solve({ duals, penalties, targets }, options);
    } catch (error) {
      const mayPass = error instanceof RunFailure && this.history.newest !== undefined;
      if (mayPass && ++this.failures < MOST_FAILURES) return;
      throw error;
    }
    this.failures = 0;
    this.marginals = duals.map((dual, k) => dual + penalties[k] * (local.values[k] - targets[k]));
  }

  private offerIn(letters: Fields[]): Offer {
    const { local, penalties } = this;
    const marginals = local.join(letters, 'pulls').map((pull, k) => pull * penalties.usual[k]);
    return { values: local.join(letters, 'values'), marginals };
  }

  /** Until a neighbour is heard, it is taken to agree with the starting point. */
  private assumed(peer: number): Fields {
    const { local, penalties } = this;
    const { values, duals } = local.start(this.firstPrice);
    const pulls = duals.map((dual, k) => -dual / penalties.usual[k]);
    return { values: local.part(values, peer), pulls: local.part(pulls, peer) };
  }

  private measure(theirs: Offer, { duals, dualResiduals }: Point): Float64Array {
    const { shared, values: own, cost } = this.local;
    return measureResiduals({ shared, own, theirs: theirs.values, duals, dualResiduals, cost });
  }
}
