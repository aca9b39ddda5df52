/** An area's part in each round: solve, exchange letters with the neighbours, apply the rule. */
import type { SolveOptions } from '../../../numerics/solver/local-solver.js';
import { prefixed, withPrefix } from '../../../support/snapshot.js';
import { compareCopies, type Point } from '../admm/point.js';
import {
  type AgentContext,
  type Exchange,
  type Fields,
  type Resumable,
  RunFailure,
  type Snapshot,
} from '../../algorithm.js';
import { behaviourOf } from '../../channel/channel.js';
import { Inbox } from '../../channel/inbox.js';
import type { LocalProblem } from '../local-problem.js';
import { type Scale, UNIT_SCALE } from '../price.js';
import type { Copies, Link, UpdateRule } from '../rules/update-rule.js';
import { measureFigures } from './figures.js';
import { LinkStates } from './link-states.js';
import type { FrameOptions } from './options.js';
import { Pace } from './pace.js';

/** Marginals of this many times the price scale mean that the duals are running away. */
const RUNAWAY = 1e9;

/** Well within the run's tolerance. A solve differs little from the last, so its barrier starts low. */
export function localAccuracy(tolerance: number, factor = 1): SolveOptions {
  return { tolerance: Math.max(factor * Math.min(1e-2 * tolerance, 1e-6), 1e-9), warmBarrier: 1e-7 };
}

export class Rounds implements Resumable {
  /** The rounds begun. */
  count = 0;
  private failures = 0;
  scale: Scale = UNIT_SCALE;
  /** How the last round's true copies compare. */
  point?: Point;
  /** This area's latest copies. As in the letters, the marginals are shares of the price scale. */
  private values: Float64Array;
  private marginals: Float64Array;
  private links: LinkStates;
  private readonly inbox: Inbox;
  private readonly pace: Pace;
  private readonly tolerance: number;

  constructor(
    private readonly local: LocalProblem,
    { area, settings: { channel, tolerance } }: AgentContext,
    private readonly rule: UpdateRule,
    private readonly options: FrameOptions,
  ) {
    const neighbours = local.links.map(({ neighbour }) => neighbour);
    const { staleness } = options;
    const duration =
      staleness === undefined ? 1 : Math.ceil(behaviourOf(channel, area.id).slowdown);
    this.pace = new Pace(neighbours.length, duration, staleness ?? Infinity);
    this.tolerance = tolerance;
    this.inbox = new Inbox(channel, area.id, neighbours);
    this.links = new LinkStates(rule, []);
    this.values = local.perShared(() => 0);
    this.marginals = local.perShared(() => 0);
  }

  /** Takes this side's flat or warm start as its copies, for the neighbours to see. */
  propose(scale: Scale): void {
    const { values, duals } = this.local.start(scale.price);
    this.scale = scale;
    [this.values, this.marginals] = [values, duals.map((dual) => dual / scale.price)];
  }

  /** Starts the rule midway between the two proposals, which differ after a warm start. */
  start(letters: readonly Fields[]): void {
    const { local, options } = this;
    const { price, power } = this.scale;
    const links = local.links.map(({ start, end }, peer): Link => {
      const [own, theirs] = [this.copies(this.letterTo(peer)), this.copies(letters[peer])];
      return {
        variables: local.shared
          .slice(start, end)
          .map(({ name, kind, admittance }) => ({ name, kind, admittance })),
        startValues: own.values.map((value, k) => (value + theirs.values[k]) / 2),
        startDuals: own.marginals.map((dual, k) => (dual - theirs.marginals[k]) / 2),
        price,
        power,
        parameters: options.parameters,
      };
    });
    this.links = new LinkStates(this.rule, links);
  }

  /** Begins a round. A slow agent's solve runs in the tick in which its result is due. */
  solve(): void {
    const { local } = this;
    const { price, power } = this.scale;
    this.count++;
    if (!this.pace.tick()) return;
    const [duals, penalties, targets] = ['duals', 'penalties', 'targets'].map((term) =>
      local.join(this.links.states, term),
    );
    const accuracy = localAccuracy(this.tolerance, Math.min(1, 100 / this.count) ** 3);
    try {
      local.solve({ duals, penalties, targets }, { gradientScale: price * power, ...accuracy });
    } catch (error) {
      if (error instanceof RunFailure && this.count > 1 && ++this.failures < 3) return;
      throw error;
    }
    this.failures = 0;
    const marginals = local.values.map(
      (value, k) => (duals[k] + penalties[k] * (value - targets[k])) / price,
    );
    if (!marginals.every((marginal) => Math.abs(marginal) < RUNAWAY)) {
      throw new RunFailure('diverged', 'the duals grew without bound');
    }
    [this.values, this.marginals] = [local.values.slice(), marginals];
  }

  /** The letters always go, for the true mismatch. `signals` starts with whether the rule gets them. */
  exchange(alarms: Iterable<number> = []): Exchange {
    const signals = Float64Array.of(Number(!this.pace.busy), ...alarms);
    return {
      step: 'share',
      send: (peer) => ({ ...this.letterTo(peer), signals }),
      expect: (peer) => {
        const { length } = this.local.part(this.values, peer);
        return { values: length, marginals: length, signals: signals.length };
      },
    };
  }

  /** Ends a round. Gives the area's figures, then its share of the squared mismatch as seen. */
  absorb(letters: readonly Fields[]): Float64Array {
    const deliveries = this.inbox.receive(
      letters.map(({ values, marginals, signals }) =>
        signals[0] === 1 ? { values, marginals } : undefined,
      ),
    );
    const begins = this.pace.begin(deliveries.map(({ age }) => this.count - age));
    let seenSquares = 0;
    deliveries.forEach(({ fields }, peer) => {
      const own = this.copies(this.letterTo(peer));
      const seen = fields?.values ?? this.links.states[peer].targets;
      own.values.forEach((value, k) => (seenSquares += (value - seen[k]) ** 2 / 2));
      if (!begins || fields === undefined) return;
      this.links.update(peer, { number: this.count, own, theirs: this.copies(fields) });
    });
    return Float64Array.of(...this.measure(letters), seenSquares);
  }

  /** $/h per unit. */
  duals(): Float64Array {
    return this.marginals.map((marginal) => marginal * this.scale.price);
  }

  snapshot(): Snapshot {
    return {
      count: Float64Array.of(this.count),
      values: this.values.slice(),
      marginals: this.marginals.slice(),
      ...prefixed('local', this.local.snapshot()),
      ...prefixed('links', this.links.snapshot()),
      ...prefixed('inbox', this.inbox.snapshot()),
      ...prefixed('pace', this.pace.snapshot()),
    };
  }

  restore(snapshot: Snapshot): void {
    [this.count] = snapshot.count;
    [this.values, this.marginals] = [snapshot.values, snapshot.marginals];
    this.local.restore(withPrefix('local', snapshot));
    this.links.restore(withPrefix('links', snapshot));
    this.inbox.restore(withPrefix('inbox', snapshot));
    this.pace.restore(withPrefix('pace', snapshot));
  }

  /** From the true letters and nothing of the rule's, so neither can fake convergence. */
  private measure(letters: readonly Fields[]): Float64Array {
    const { local, values, marginals } = this;
    const theirs = this.copies({
      values: local.join(letters, 'values'),
      marginals: local.join(letters, 'marginals'),
    });
    this.point = compareCopies(this.copies({ values, marginals }), theirs);
    return measureFigures(local, theirs.values, this.point, this.scale);
  }

  private letterTo(peer: number): Fields {
    const { local, values, marginals } = this;
    return { values: local.part(values, peer), marginals: local.part(marginals, peer) };
  }

  /** Both sides read both letters this way, so that a rule sees the same bits on either. */
  private copies({ values, marginals }: Fields): Copies {
    return {
      values: values.slice(),
      marginals: marginals.map((share) => share * this.scale.price),
    };
  }
}
