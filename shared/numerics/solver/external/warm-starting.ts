import type { LocalSolver, SolveOptions, SolveOutcome } from '../local-solver.js';

type Arrays = Record<string, Float64Array>;

export function copyArrays<State extends Arrays>(state: State): State {
  return Object.fromEntries(Object.entries(state).map(([name, x]) => [name, x.slice()])) as State;
}

/** One run of a solver. It has a `state` to start from next only if it found a solution. */
export interface Attempt<State> {
  outcome: SolveOutcome;
  state?: State;
}

/** An external solver that keeps nothing between solves but the `State` of its last solution. */
export abstract class WarmStarting<State extends Arrays> implements LocalSolver {
  private last?: State;

  constructor(private readonly fields: (keyof State & string)[]) {}

  protected abstract attempt(options: SolveOptions, last?: State): Attempt<State>;

  /** A warm start that fails is followed by a cold one. */
  solve(options: SolveOptions = {}): SolveOutcome {
    const warm = options.warm ? this.last : undefined;
    const { outcome, state } = this.attempt(options, warm);
    this.last = state;
    if (outcome.status === 'solved' || warm === undefined) return outcome;
    const cold = this.solve({ ...options, warm: false });
    return { ...cold, iterations: cold.iterations + outcome.iterations };
  }

  snapshot(): Arrays {
    return copyArrays(this.last ?? {});
  }

  restore(snapshot: Arrays): void {
    const complete = this.fields.every((field) => field in snapshot);
    this.last = complete ? copyArrays(snapshot as State) : undefined;
  }
}
