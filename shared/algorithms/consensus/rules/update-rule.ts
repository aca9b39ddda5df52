/** The public way to add an algorithm. docs/guides/algorithms.md shows its use. */
import type { Copies } from '../point.js';

export type { Copies };

/**
 * Two neighbouring areas each have a copy of the variables at their tie-lines: a link. In every
 * round each area minimizes its cost plus, for each link and each of its variables x,
 *
 *     dual · x + penalty / 2 · (x − target)²
 *
 * and tells its neighbours the result. A rule says what the next terms are. It runs on both sides
 * of every link, and must keep all that it remembers in the state, which is what a checkpoint saves.
 */
export interface UpdateRule<State extends LinkState = LinkState> {
  /** Names it in results and to the agents. Not that of a built-in algorithm. */
  name: string;
  /** The numeric options that it takes. A run that gives another, or one out of range, is refused. */
  parameters?: Record<string, ParameterRange>;
  start(link: Link): State;
  /** The next state. It may be the old one, changed. */
  update(state: State, round: Round, link: Link): State;
}

export interface ParameterRange {
  above?: number;
  atLeast?: number;
  below?: number;
}

/** The terms of the next solve, one entry per variable, and any other arrays of the rule's. */
export interface LinkState extends Record<string, Float64Array> {
  /** $/h per unit. */
  duals: Float64Array;
  /** $/h per unit squared, 0 or more. */
  penalties: Float64Array;
  targets: Float64Array;
}

/** What holds for a link throughout a run. Its arrays are not to be changed. */
export interface Link {
  /** In the same order on both sides. */
  readonly variables: readonly LinkVariable[];
  /** A flat or warm start, equal on both sides. */
  readonly startValues: Float64Array;
  /** Opposite on the two sides. */
  readonly startDuals: Float64Array;
  /** A typical marginal cost in the whole grid, in $/h per unit: the scale for default penalties. */
  readonly price: number;
  /** 100 MVA per unit, or less in a small grid. A penalty of `price / power` suits any MVA base. */
  readonly power: number;
  /** Those that the user gave. */
  readonly parameters: Readonly<Partial<Record<string, number>>>;
}

export interface LinkVariable {
  /** Such as `va:7` or `pf:12`. */
  readonly name: string;
  readonly kind: 'voltage' | 'active' | 'reactive';
  /** For a voltage, the flow that a unit of it drives over the link. Otherwise 0. */
  readonly admittance: number;
}

export interface Round {
  /** From 1. */
  readonly number: number;
  readonly own: Copies;
  /** As received: on a simulated channel they may be old or spoilt. */
  readonly theirs: Copies;
}
