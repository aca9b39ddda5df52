/** The coordinator's part of `admm`: the acceleration, from sums of inner products. */
import { packedAt } from '../../../numerics/linalg/cholesky.js';
import { prefixed, type Snapshot, withPrefix } from '../../../support/snapshot.js';
import { type CoordinatorContext, type Fields, type Shape, sumOf } from '../../algorithm.js';
import { altersMessages } from '../../channel/channel.js';
import { Anderson } from '../acceleration/anderson.js';
import { memoryAt } from '../acceleration/history.js';
import { FIGURES_LENGTH, RESIDUALS_LENGTH } from '../figures.js';
import type { CoordinatorUpdate, RoundReview } from '../runner/method.js';

export class AdmmCoordinator implements CoordinatorUpdate {
  /** As in `AdmmAgent`. */
  private readonly guarded: boolean;
  private readonly exact: boolean;
  /** Absent until the first round after a start. */
  private anderson?: Anderson;
  private copies = 0;
  /** The last accepted squared residual, per copy. */
  private meanSquare = 0;

  constructor({ features, settings }: CoordinatorContext) {
    this.guarded = features.has('safeguards');
    this.exact = !altersMessages(settings.channel);
  }

  begin(copies: number): void {
    [this.copies, this.meanSquare, this.anderson] = [copies, 0, undefined];
  }

  request(round: number): { fields: Fields; answer: Shape } {
    const { guarded } = this;
    const steps = this.anderson?.nextSteps(memoryAt(guarded ? round : 1)) ?? 0;
    const { weights, restart } = (this.anderson ??= new Anderson(guarded));
    const fields = {
      weights,
      restart: Float64Array.of(Number(restart)),
      meanSquare: Float64Array.of(this.meanSquare),
    };
    const answer = {
      residuals: RESIDUALS_LENGTH,
      bounds: FIGURES_LENGTH - RESIDUALS_LENGTH,
      ...(guarded && { cheap: 1 }),
      ...(this.exact && { gram: packedAt(steps + 1, 0), squares: steps + 1 }),
      ...(!this.exact && { seen: RESIDUALS_LENGTH }),
    };
    return { fields, answer };
  }

  review(answers: readonly Fields[], failed: boolean): RoundReview {
    const { anderson } = this;
    const figures = answers.map(({ residuals, bounds }) =>
      Float64Array.of(...residuals, ...bounds),
    );
    const details = { local_iterations: sumOf(answers, 'solver')[1] };
    if (!this.exact || !anderson)
      return { figures, details, seenMismatch: Math.sqrt(sumOf(answers, 'seen')[0]) };
    const gram = sumOf(answers, 'gram');
    anderson.update(gram, sumOf(answers, 'squares'), failed);
    const rejected = anderson.rejections > 0;
    if (!rejected) this.meanSquare = gram[gram.length - 1] / (this.copies || 1);
    const cheap = this.guarded && answers.every((answer) => answer.cheap[0] === 1);
    return { figures, cheap, details: { ...details, rejected: Number(rejected) } };
  }

  snapshot(): Snapshot {
    const anderson = prefixed('anderson', this.anderson?.snapshot() ?? {});
    return { meanSquare: Float64Array.of(this.meanSquare), ...anderson };
  }

  restore(snapshot: Snapshot): void {
    [this.meanSquare] = snapshot.meanSquare;
    this.anderson = 'anderson.state' in snapshot ? new Anderson(this.guarded) : undefined;
    this.anderson?.restore(withPrefix('anderson', snapshot));
  }

  migrate({ state: [round, meanSquare, streak], ...rest }: Snapshot): Snapshot {
    return {
      ...rest,
      counts: Float64Array.of(round, streak),
      meanSquare: Float64Array.of(meanSquare),
    };
  }
}
