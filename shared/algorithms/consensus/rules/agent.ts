/** An update rule at work on each of an area's links. The rule may be a user's, so it is checked. */
import type { Penalty } from '../../../model/area-problem.js';
import { InputError, messageOf } from '../../../support/errors.js';
import { prefixed, type Snapshot, withPrefix } from '../../../support/snapshot.js';
import {
  type Exchange,
  type Fields,
  RunFailure,
  type Shape,
  type SharedValue,
} from '../../algorithm.js';
import type { LocalProblem } from '../local-problem.js';
import { compareCopies, type Copies } from '../point.js';
import type { AgentUpdate, RoundResult } from '../runner/method.js';
import type { Pace } from './pace.js';
import type { Link, LinkState, UpdateRule } from './update-rule.js';

const TERMS = ['duals', 'penalties', 'targets'] as const;

export class RuleAgent implements AgentUpdate {
  /** The price scale. */
  readonly units: Float64Array;
  private links: Link[] = [];
  private states: LinkState[] = [];
  private pace: Pace;
  /** The rounds since the start. */
  private count = 0;
  private proposal?: Exchange;

  constructor(
    private readonly local: LocalProblem,
    private readonly rule: UpdateRule,
    private readonly parameters: Link['parameters'],
    private readonly newPace: () => Pace,
  ) {
    this.units = local.each(() => 1);
    this.pace = newPace();
  }

  propose(earlier: (SharedValue | undefined)[]): Exchange {
    const { price } = this.local.scale;
    const { values, marginals } = this.local.start(price, earlier);
    [this.pace, this.count] = [this.newPace(), 0];
    this.units.fill(price);
    return (this.proposal = this.exchange({ values, marginals: marginals.map((y) => y / price) }));
  }

  reconcile(proposals: readonly Fields[]): void {
    const { local, parameters, rule } = this;
    const { price, power } = local.scale;
    this.links = local.problem.links.map(({ couplings }, peer) => {
      const own = this.read(this.proposal?.send(peer) as Fields);
      const { targets: startValues, duals: startDuals } = compareCopies(
        own,
        this.read(proposals[peer]),
      );
      const variables = couplings.map(({ name, kind, scale }) => ({
        name,
        kind,
        admittance: kind === 'voltage' ? scale : 0,
      }));
      return { variables, startValues, startDuals, price, power, parameters };
    });
    this.states = this.links.map((link) => this.checked('start', link, () => rule.start(link)));
  }

  expect(): Shape {
    return {};
  }

  /** A slow agent's solve runs in the tick in which its result is due. */
  penalty(): Penalty | undefined {
    this.count++;
    if (!this.pace.tick()) return undefined;
    const [duals, penalties, targets] = TERMS.map((term) => this.local.join(this.states, term));
    return { duals, penalties, targets };
  }

  /** The copies always go, for the true mismatch. `signals` starts with whether the rule gets them. */
  exchange(copies: Fields, _request?: Fields, alarms: Iterable<number> = []): Exchange {
    const signals = Float64Array.of(Number(!this.pace.busy), ...alarms);
    return this.local.exchange('share', copies, { signals });
  }

  speaks({ signals }: Fields): boolean {
    return signals[0] === 1;
  }

  update({ own, figures, deliveries }: RoundResult): Fields {
    const { local, rule, states, count } = this;
    const begins = this.pace.begin(deliveries.map(({ age }) => count - age));
    let seenSquares = 0;
    deliveries.forEach(({ fields }, peer) => {
      const [values, marginals] = [own.values, own.marginals].map((x) =>
        local.part(x, peer).slice(),
      );
      const seen = fields?.values ?? states[peer].targets;
      values.forEach((value, k) => (seenSquares += (value - seen[k]) ** 2 / 2));
      if (!begins || fields === undefined) return;
      const round = { number: count, own: { values, marginals }, theirs: this.read(fields) };
      const link = this.links[peer];
      states[peer] = this.checked('update', link, () => rule.update(states[peer], round, link));
    });
    return { figures: Float64Array.of(...figures, seenSquares) };
  }

  /** The duals are the marginals as the neighbours read them. */
  sharedValues(): SharedValue[] {
    const { local, units } = this;
    return local.sharedValues(
      local.marginals.map((marginal, k) => (marginal / units[k]) * units[k]),
    );
  }

  snapshot(): Snapshot {
    const links = this.states.map((state, peer) =>
      prefixed(`links.${peer}`, structuredClone(state)),
    );
    const own = { count: Float64Array.of(this.count), ...prefixed('pace', this.pace.snapshot()) };
    return Object.assign(own, ...links) as Snapshot;
  }

  restore(snapshot: Snapshot): void {
    [this.count] = snapshot.count;
    this.states = this.links.map((_, peer) => withPrefix(`links.${peer}`, snapshot) as LinkState);
    this.pace.restore(withPrefix('pace', snapshot));
  }

  migrate(released: Snapshot): Snapshot {
    const { marginals } = this.read(released);
    return { ...released, marginals, runner: Float64Array.of(released.count[0], 0) };
  }

  private read({ values, marginals }: Fields): Copies {
    const { price } = this.local.scale;
    return { values: values.slice(), marginals: marginals.map((share) => share * price) };
  }

  /** A copy, so that the arrays of a state never alias each other or the link's. */
  private checked(method: string, { variables }: Link, call: () => unknown): LinkState {
    const culprit = `${method} of ${this.rule.name}`;
    let given: unknown;
    try {
      given = call();
    } catch (cause) {
      throw new InputError(`${culprit} failed: ${messageOf(cause)}`, { cause });
    }
    const state: Record<string, Float64Array> = {};
    for (const [name, array] of Object.entries(Object(given) as object)) {
      if (array instanceof Float64Array) state[name] = array.slice();
      else throw new InputError(`${culprit} gave a state whose "${name}" is not a Float64Array`);
    }
    for (const name of TERMS) {
      if (!(name in state) || state[name].length !== variables.length) {
        throw new InputError(`${culprit} must return "${name}", with an entry for each variable`);
      }
      if (!state[name].every(Number.isFinite)) {
        throw new RunFailure('diverged', `${culprit} gave ${name} that are not finite`);
      }
    }
    if (state.penalties.some((penalty) => penalty < 0)) {
      throw new InputError(`${culprit} gave a negative penalty`);
    }
    return state as LinkState;
  }
}
