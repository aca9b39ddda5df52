/** An update rule at work on each of an area's links. The rule may be a user's, so it is checked. */
import { InputError, messageOf } from '../../../support/errors.js';
import { prefixed, withPrefix } from '../../../support/snapshot.js';
import { type Resumable, RunFailure, type Snapshot } from '../../algorithm.js';
import type { Link, LinkState, Round, UpdateRule } from '../rules/update-rule.js';

const TERMS = ['duals', 'penalties', 'targets'] as const;

export class LinkStates implements Resumable {
  states: LinkState[];

  constructor(
    private readonly rule: UpdateRule,
    private readonly links: readonly Link[],
  ) {
    this.states = links.map((link) => this.checked('start', link, () => rule.start(link)));
  }

  update(peer: number, round: Round): void {
    const link = this.links[peer];
    const next = (): LinkState => this.rule.update(this.states[peer], round, link);
    this.states[peer] = this.checked('update', link, next);
  }

  snapshot(): Snapshot {
    const parts = this.states.map((state, peer) => prefixed(`${peer}`, structuredClone(state)));
    return Object.assign({}, ...parts) as Snapshot;
  }

  restore(snapshot: Snapshot): void {
    this.states = this.links.map((_, peer) => withPrefix(`${peer}`, snapshot) as LinkState);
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
