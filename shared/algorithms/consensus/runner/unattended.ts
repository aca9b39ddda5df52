/**
 * A whole run without the coordinator. Each message carries alarms, of which entry d is the worst
 * within d hops, d rounds ago. So after `diameter` rounds all areas know the same one, and act on
 * it in the same round.
 */
import {
  type Conversation,
  type Fields,
  RunFailure,
  type RunSettings,
  type Status,
} from '../../algorithm.js';
import type { UnattendedStep } from '../../unattended.js';
import { FIGURES_LENGTH, totalFigures } from '../figures.js';
import type { ConsensusOptions } from '../parameters.js';
import { hasConverged } from '../stopping.js';
import type { Rounds } from './rounds.js';

/** An area's `figures` for one round, then its share of the squared mismatch as seen. */
export const ROW_LENGTH = FIGURES_LENGTH + 1;

/** What an area would end the run with. Its position here is its alarm, and the highest wins. */
const ALARMS = [
  'converged',
  'iteration_limit',
  'diverged',
  'numerical_failure',
  'infeasible',
] as const;
export const SATISFIED = 0;
export const UNSATISFIED = 1;

/** Of an alarm that another party may have sent. */
export function statusOf(alarm: number): (typeof ALARMS)[number] {
  return ALARMS.find((_, position) => position === alarm) ?? 'numerical_failure';
}

/** The step `run`. It answers with the figures of each round, and this area's own last alarm. */
export function unattendedStep(
  rounds: Rounds,
  settings: RunSettings,
  options: ConsensusOptions,
): UnattendedStep {
  let status: Status = 'iteration_limit';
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

  function* run({ diameter: [diameter], share: [share] }: Fields): Conversation<Fields> {
    // The areas' shares add up to 1, so if each is within its own, the 2-norm is within the whole.
    const tolerance = settings.tolerance * (options.norm === 'max' ? 1 : Math.sqrt(share));
    const { scale } = rounds.local;
    const rows: number[] = [];
    let alarms = new Array<number>(diameter + 1).fill(UNSATISFIED);
    for (let round = 1; ; round++) {
      unlessFailed(() => rounds.solve({}));
      const relayed = alarms.slice(0, diameter);
      const messages = yield rounds.exchange({}, relayed);
      unlessFailed(() => {
        const { figures } = rounds.absorb(messages, {});
        rows.push(...figures);
        const satisfied = hasConverged(
          totalFigures([figures], scale.price),
          scale,
          tolerance,
          options,
        );
        own = satisfied ? SATISFIED : UNSATISFIED;
      });
      alarms = [own, ...relayed.map((alarm, hops) => worstOf(alarm, messages, hops + 1))];
      if (alarms[diameter] === UNSATISFIED && round < settings.maxIterations) continue;

      // That news is old, and the iterate that the run would end with is this round's: ask again.
      let worst = own;
      for (let hop = 0; hop < diameter; hop++) {
        const signals = Float64Array.of(worst);
        worst = worstOf(worst, yield rounds.local.exchange('confirm', {}, { signals }), 0);
      }
      if (worst === UNSATISFIED && round < settings.maxIterations) continue;
      status = statusOf(worst);
      return { figures: Float64Array.from(rows), alarm: Float64Array.of(own) };
    }
  }

  return { unattended: () => status, expect: () => ({ diameter: 1, share: 1 }), run };
}

function worstOf(alarm: number, messages: readonly Fields[], position: number): number {
  return messages.reduce((worst, { signals }) => Math.max(worst, signals[position]), alarm);
}
