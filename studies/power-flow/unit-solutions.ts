import type { Solution } from '../../shared/grid/network/solution.js';
import type { Schedule, Unit } from './schedule.js';

type Output = (unit: Unit) => number;

/** The generators and DC lines of a solution, from what each unit injects. */
export function unitSolutions(
  { units, network }: Schedule,
  active: Output,
  reactive?: Output,
): Pick<Solution, 'generators' | 'dcLines'> {
  const { generators, dcLines, baseMva } = network;
  return {
    generators: generators.map(({ id }, k) => ({
      id,
      pg: active(units[k]) * baseMva,
      ...(reactive && { qg: reactive(units[k]) * baseMva }),
    })),
    dcLines: dcLines.map(({ id }, k) => {
      const from = units[generators.length + 2 * k];
      const to = units[generators.length + 2 * k + 1];
      return {
        id,
        pf: -active(from) * baseMva,
        pt: active(to) * baseMva,
        ...(reactive && { qf: reactive(from) * baseMva, qt: reactive(to) * baseMva }),
      };
    }),
  };
}
