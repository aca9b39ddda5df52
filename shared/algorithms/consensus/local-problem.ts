/** An area's problem as every consensus method uses it: its copies, their start, and its solves. */
import type { AreaId, AreaProblem, Fault, Penalty } from '../../model/area-problem.js';
import type { Coupling } from '../../model/coupling.js';
import { prefixed, type Resumable, type Snapshot, withPrefix } from '../../support/snapshot.js';
import {
  type AgentContext,
  type Exchange,
  type Fields,
  RunFailure,
  type SharedValue,
} from '../algorithm.js';
import { disagreements } from './infeasibility.js';
import type { Copies, Point } from './point.js';
import { scaleOf, UNIT_SCALE } from './scale.js';

/** The local tolerance, as a share of the run's and in itself. */
const LOCAL_TOLERANCE = { share: 1e-2, loosest: 1e-6, tightest: 1e-9 };
/** Few constraints change sides between rounds, so the barrier need not be raised again. */
const WARM_BARRIER = 1e-7;

export class LocalProblem implements Resumable {
  /** Link after link, like every array here. */
  readonly couplings: Coupling[];
  readonly neighbours: AreaId[];
  scale = UNIT_SCALE;
  /** Those of the last good solve. */
  marginals: Float64Array;
  /** How the last round's true copies compare. */
  point?: Point;
  /** The solver's iterations in the last solve. */
  iterations = 0;
  /** Where each link's couplings start, and the last one's end. */
  private readonly starts = [0];

  constructor(
    readonly problem: AreaProblem,
    private readonly context: AgentContext,
  ) {
    this.couplings = problem.links.flatMap(({ couplings }) => couplings);
    this.neighbours = problem.links.map(({ neighbour }) => neighbour);
    problem.links.forEach((link, peer) =>
      this.starts.push(this.starts[peer] + link.couplings.length),
    );
    this.marginals = this.each(() => 0);
  }

  /** This area's copies after the last good solve; before the first, a cold start. */
  get values(): Float64Array {
    return this.problem.latest?.values ?? this.each(({ first }) => first);
  }

  each(valueOf: (coupling: Coupling, position: number) => number): Float64Array {
    return Float64Array.from(this.couplings, valueOf);
  }

  /** A view of the entries of `array` that concern the neighbour at position `peer`. */
  part(array: Float64Array, peer: number): Float64Array {
    return array.subarray(this.starts[peer], this.starts[peer + 1]);
  }

  /** One field of the neighbours' messages, as one array. A short field is padded with 0. */
  join(messages: readonly Fields[], field: string): Float64Array {
    const joined = new Float64Array(this.couplings.length);
    messages.forEach((fields, peer) => {
      const part = this.part(joined, peer);
      part.set(fields[field].subarray(0, part.length));
    });
    return joined;
  }

  /** Sends each neighbour its part of `arrays` and all of `whole`, and expects the same of it. */
  exchange(step: string, arrays: Fields, whole: Fields = {}): Exchange {
    const send = (peer: number): Fields => ({
      ...mapFields(arrays, (x) => this.part(x, peer)),
      ...whole,
    });
    return { step, send, expect: (peer) => mapFields(send(peer), ({ length }) => length) };
  }

  setScale(sent: Float64Array): void {
    this.scale = scaleOf(sent, this.problem.workingBase, this.context.features);
  }

  /** What the warm start has for each coupling. */
  warmStart(): (SharedValue | undefined)[] {
    return this.problem.links.flatMap(({ neighbour, couplings }) => {
      const ofLink = (this.context.warmStart ?? []).filter((v) => v.neighbour === neighbour);
      const byName = new Map(ofLink.map((shared) => [shared.name, shared]));
      return couplings.map(({ name }) => byName.get(name));
    });
  }

  /**
   * The first values, with the first duals as marginals. Where `earlier` has none, exports are paid
   * and imports charged at `price`, in $/h per unit.
   */
  start(price: number, earlier = this.warmStart()): Copies {
    return {
      values: this.each(({ first }, k) => earlier[k]?.value ?? first),
      marginals: this.each(({ exports }, k) => earlier[k]?.dual ?? -exports * price),
    };
  }

  /**
   * Updates `values` and `marginals`, or throws a `RunFailure`. The solver scales its objective by
   * `solverPrice` once, so its tolerances follow any later fall of the price scale.
   */
  solve(penalty: Penalty, solverPrice = this.scale.price, tightening = 1): void {
    const { problem, scale } = this;
    const { share, loosest, tightest } = LOCAL_TOLERANCE;
    const drop = scale.price / solverPrice;
    const usual = Math.min(share * this.context.settings.tolerance, loosest);
    const {
      status,
      iterations,
      reason = 'the solver lost feasibility',
    } = problem.solve(penalty, {
      gradientScale: solverPrice * scale.power,
      tolerance: Math.max(drop * tightening * usual, tightest),
      warmBarrier: drop * WARM_BARRIER,
    });
    this.iterations = iterations;
    // The constraints never change, so an area that has been solved once is feasible.
    if (status === 'infeasible' && problem.latest === undefined) {
      throw new RunFailure('infeasible', 'no dispatch is feasible, whatever the neighbours do');
    }
    if (status !== 'solved')
      throw new RunFailure('numerical_failure', `the local solve failed: ${reason}`);
    const { duals, penalties, targets } = penalty;
    this.marginals = this.values.map((x, k) => duals[k] + penalties[k] * (x - targets[k]));
  }

  sharedValues(givenDuals: Float64Array, penalties?: Float64Array): SharedValue[] {
    const [values, duals] = [this.values.slice(), givenDuals.slice()];
    this.problem.reference?.align(values, duals);
    return this.problem.links.flatMap(({ neighbour, couplings }, peer) =>
      couplings.map(({ name }, at) => {
        const k = this.starts[peer] + at;
        return {
          neighbour,
          name,
          value: values[k],
          dual: duals[k],
          ...(penalties && { penalty: penalties[k] }),
        };
      }),
    );
  }

  faults(): Fault[] {
    const { problem, point } = this;
    return point && problem.latest
      ? disagreements(this.context.area.id, problem, point)
      : problem.faults();
  }

  snapshot(): Snapshot {
    return { marginals: this.marginals.slice(), ...prefixed('local', this.problem.snapshot()) };
  }

  restore(snapshot: Snapshot): void {
    this.marginals = snapshot.marginals;
    this.problem.restore(withPrefix('local', snapshot));
  }
}

function mapFields<T>(fields: Fields, map: (array: Float64Array) => T): Record<string, T> {
  const mapped: Record<string, T> = {};
  for (const name in fields) mapped[name] = map(fields[name]);
  return mapped;
}
