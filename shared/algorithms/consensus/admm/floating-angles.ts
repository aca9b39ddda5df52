/**
 * Only differences of angles matter. Holding the reference bus at 0 during the rounds would make
 * every other area turn whenever its area's flows change, so it floats, and all turn back once at
 * the end. The turn spreads from neighbour to neighbour, island by island.
 */
import type { Area } from '../../../grid/areas/area.js';
import type { Solution } from '../../../grid/network/solution.js';
import { islands } from '../../../grid/network/topology.js';
import { RADIANS_PER_DEGREE } from '../../../grid/network/units.js';
import type { Conversation, Exchange, Fields, Shape, SharedValue } from '../../algorithm.js';
import type { LocalProblem } from '../local-problem.js';
import type { StepWithExchange } from '../runner/relay.js';

export class FloatingAngles {
  /** The area, without the reference buses that tie-lines connect to other areas. */
  readonly area: Area;
  /** Per connected piece of the area: the angle of its island's reference bus, or NaN. */
  readonly turns: Float64Array;
  private readonly pieceOf = new Map<number, number>();
  private readonly references: number[] = [];

  constructor(area: Area) {
    const pieces = islands(area.network);
    pieces.forEach((piece, k) => piece.forEach((bus) => this.pieceOf.set(bus, k)));
    this.turns = new Float64Array(pieces.length).fill(NaN);
    const tied = new Set(area.virtualGenerators.map(({ bus }) => this.pieceOf.get(bus)));
    const buses = area.network.buses.map((bus) => {
      if (bus.type !== 'reference' || !tied.has(this.pieceOf.get(bus.id))) return bus;
      this.references.push(bus.id);
      return { ...bus, type: 'pv' as const };
    });
    this.area = { ...area, network: { ...area.network, buses } };
  }

  /** The agent's step `align`, which `alignAngles` asks. */
  step(local: LocalProblem): StepWithExchange {
    return { expect: () => ({}), run: () => this.spread(local) };
  }

  solution(local: LocalProblem): Solution {
    const solution = local.solution();
    const buses = solution.buses.map((bus) =>
      bus.va === undefined
        ? bus
        : { ...bus, va: bus.va - this.turnAt(bus.id) / RADIANS_PER_DEGREE },
    );
    return { ...solution, buses };
  }

  sharedValues(local: LocalProblem, duals: Float64Array): SharedValue[] {
    const values = local.sharedValues(duals);
    const byName = new Map(values.map((entry) => [`${entry.name} ${entry.neighbour}`, entry]));
    local.shared.forEach(({ quantity, id }, k) => {
      const turn = this.turnAt(id);
      if (quantity === 'va') values[k].value -= turn;
      if (quantity !== 'vi') return;
      const [real, imaginary] = [
        byName.get(`vr:${id} ${values[k].neighbour}`) as SharedValue,
        values[k],
      ];
      for (const figure of ['value', 'dual'] as const) {
        const [x, y] = [real[figure], imaginary[figure]];
        real[figure] = x * Math.cos(turn) + y * Math.sin(turn);
        imaginary[figure] = y * Math.cos(turn) - x * Math.sin(turn);
      }
    });
    return values;
  }

  private *spread(local: LocalProblem): Conversation<Fields> {
    const { turns } = this;
    for (const bus of this.references) turns[this.piece(bus)] = local.angleAt(bus);
    const buses = local.links.map(({ start, end }) =>
      local.shared
        .slice(start, end)
        .filter(({ quantity }) => quantity === 'va' || quantity === 'vi')
        .map(({ id }) => id),
    );
    const letters = yield {
      step: 'turn',
      send: (peer) => ({
        known: Float64Array.from(buses[peer], (bus) => Number(this.knows(bus))),
        turns: Float64Array.from(buses[peer], (bus) => this.turnAt(bus)),
      }),
      expect: (peer) => ({ known: buses[peer].length, turns: buses[peer].length }),
    };
    let learned = 0;
    letters.forEach((letter, peer) => {
      buses[peer].forEach((bus, k) => {
        if (letter.known[k] === 0 || this.knows(bus)) return;
        turns[this.piece(bus)] = letter.turns[k];
        learned = 1;
      });
    });
    return { learned: Float64Array.of(learned) };
  }

  private piece(bus: number): number {
    return this.pieceOf.get(bus) as number;
  }

  private knows(bus: number): boolean {
    return !Number.isNaN(this.turns[this.piece(bus)]);
  }

  private turnAt(bus: number): number {
    return this.turns[this.piece(bus)] || 0;
  }
}

/** For the coordinator, after the last round. */
export function* alignAngles(
  ask: (request: Exchange, letter: Shape) => Conversation<Fields[]>,
): Conversation<void> {
  for (let spreading = true; spreading;) {
    const request: Exchange = { step: 'align', send: () => ({}), expect: () => ({ learned: 1 }) };
    const answers = yield* ask(request, { known: 'any', turns: 'any' });
    spreading = answers.some(({ learned }) => learned[0] === 1);
  }
}
