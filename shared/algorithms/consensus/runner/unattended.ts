/**
 * A whole run without the coordinator. Each letter carries alarms, of which entry d is the worst
 * within d hops, d rounds ago. So after `diameter` rounds all areas know the same one, and act on
 * it in the same round.
 */
import { type Conversation, type Fields, RunFailure } from '../../algorithm.js';
import { ALARMS, SATISFIED, UNSATISFIED } from './protocol.js';
import type { Rounds } from './rounds.js';

export interface Vigil {
  /** The most hops between two areas. */
  diameter: number;
  maxRounds: number;
  /** Whether an area's figures are within its share of the tolerance. */
  satisfies(figures: Float64Array): boolean;
}

export interface Account {
  /** The figures of each round, until this area's solve failed if it did. */
  history: Float64Array[];
  /** This area's own alarm at the end, and the worst among those connected to it. */
  own: number;
  worst: number;
}

export function* runUnattended(rounds: Rounds, vigil: Vigil): Conversation<Account> {
  const { diameter, maxRounds } = vigil;
  const history: Float64Array[] = [];
  let alarms: number[] = new Array<number>(diameter + 1).fill(UNSATISFIED);
  let own: number = UNSATISFIED;
  /** An area that has failed still passes the alarms on, until all have heard. */
  const unlessFailed = (work: () => void): void => {
    try {
      if (own <= UNSATISFIED) work();
    } catch (error) {
      if (!(error instanceof RunFailure)) throw error;
      own = ALARMS.indexOf(error.status);
    }
  };
  for (let round = 1; ; round++) {
    unlessFailed(() => rounds.solve());
    const relayed = alarms.slice(0, diameter);
    const letters = yield rounds.exchange(relayed);
    unlessFailed(() => {
      const figures = rounds.absorb(letters);
      history.push(figures);
      own = vigil.satisfies(figures) ? SATISFIED : UNSATISFIED;
    });
    alarms = [own, ...relayed.map((alarm, hops) => worstOf(alarm, letters, hops + 1))];
    if (alarms[diameter] === UNSATISFIED && round < maxRounds) continue;

    // That news is old, and the iterate that the run would end with is this round's: ask again.
    let worst = own;
    for (let hop = 0; hop < diameter; hop++) {
      const signals = Float64Array.of(worst);
      const send = (): Fields => ({ signals });
      worst = worstOf(worst, yield { step: 'confirm', send, expect: () => ({ signals: 1 }) }, 0);
    }
    if (worst !== UNSATISFIED || round === maxRounds) return { history, own, worst };
  }
}

function worstOf(alarm: number, letters: readonly Fields[], position: number): number {
  return letters.reduce((worst, { signals }) => Math.max(worst, signals[position]), alarm);
}
