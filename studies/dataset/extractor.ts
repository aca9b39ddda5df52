/**
 * From an optimum of our problem to PGLearn's arrays. Duals follow JuMP's signs, as ours do:
 * `cost gradient = Σ dual · constraint gradient`, with ≥ 0 at a lower limit and ≤ 0 at an upper.
 */
import type { OpfModel } from '../../shared/model/problems/opf-model.js';
import { positionsById } from '../../shared/grid/network/by-id.js';
import type { Network } from '../../shared/grid/network/network.js';
import { Evaluator } from '../../shared/numerics/solver/evaluator.js';
import type { Optimum } from '../../shared/numerics/solver/local-solver.js';
import type { Labels } from '../../shared/numerics/solver/problem.js';
import { mapValues } from '../../shared/support/collections.js';
import {
  type Arrays,
  type DatasetModel,
  PRIMAL_ARRAYS,
  type Shapes,
  type Table,
} from './layout.js';

/** One array of a sample, and how to get it from an optimum. */
interface Source {
  shape: number[];
  read(optimum: Optimum): Float64Array;
}

type Sources = Record<string, Source>;

export interface Extract {
  primal: Arrays;
  dual: Arrays;
  dualObjective: number;
}

/** `opf` may lack components of the `intact` network; their entries are 0. */
export class Extractor {
  private readonly primal: Sources = {};
  private readonly dual: Sources = {};
  private readonly evaluator: Evaluator;
  private readonly rowValues: Float64Array;
  private readonly jacobian: Float64Array;
  private readonly columns = new Map<Table, Map<number, number>>();

  constructor(
    private readonly intact: Network,
    model: DatasetModel,
    private readonly opf: OpfModel,
  ) {
    this.evaluator = new Evaluator(opf.problem);
    this.rowValues = new Float64Array(opf.problem.rowLower.length);
    this.jacobian = new Float64Array(this.evaluator.jacobian.columns.length);
    for (const [name, table] of Object.entries(PRIMAL_ARRAYS[model])) {
      if (table === 'dcLines' && intact.dcLines.length === 0) continue;
      this.primal[name] = this.variables(name, table);
      if (name !== 'va') this.dual[name] = this.boundDuals(name, table);
    }
    Object.assign(this.dual, model === 'dc' ? this.linearDuals() : this.networkDuals(model));
    if (model !== 'soc') this.dual.slack_bus = this.slackDual();
  }

  shapes(part: 'primal' | 'dual'): Shapes {
    return mapValues(this[part], ({ shape }) => shape);
  }

  extract(optimum: Optimum): Extract {
    return {
      primal: mapValues(this.primal, (source) => source.read(optimum)),
      dual: mapValues(this.dual, (source) => source.read(optimum)),
      dualObjective: this.lagrangian(optimum),
    };
  }

  private linearDuals(): Sources {
    return {
      kcl_p: this.rowDuals('buses', 'balance_p'),
      ohm_pf: this.rowDuals('branches', 'pf'),
      va_diff: this.rowDuals('branches', 'angle'),
      pf: this.rowDuals('branches', 'thermal'),
    };
  }

  private networkDuals(model: 'ac' | 'soc'): Sources {
    const duals: Sources = {
      kcl_p: this.rowDuals('buses', 'balance_p'),
      kcl_q: this.rowDuals('buses', 'balance_q'),
      va_diff: this.rowDuals('branches', 'angle', 'angle_lower', 'angle_upper'),
      sm_fr: this.thermalDuals(model, 'thermal_from', 'pf', 'qf'),
      sm_to: this.thermalDuals(model, 'thermal_to', 'pt', 'qt'),
      ...(model === 'soc' && { jabr: this.coneDuals() }),
    };
    for (const flow of ['pf', 'qf', 'pt', 'qt'])
      duals[`ohm_${flow}`] = this.rowDuals('branches', flow);
    for (const family of ['capability', 'power_factor']) {
      if (!this.opf.problem.rowLabels.family.includes(family)) continue;
      duals[family] = this.rowDuals('generators', family);
    }
    return duals;
  }

  /**
   * Our row is `(p² + q²) / (2·smax)`, with dual y. In `ac`, PGLearn's is `p² + q²`. In `soc` it is
   * `(smax, p, q)` in the second-order cone, whose dual is `y · (−1, p/smax, q/smax)`.
   */
  private thermalDuals(model: 'ac' | 'soc', family: string, p: string, q: string): Source {
    const { branches, baseMva } = this.intact;
    const rows = this.rowDuals('branches', family);
    const smax = branches.map(({ rateA }) => rateA / baseMva);
    if (model === 'ac') {
      return { ...rows, read: (optimum) => rows.read(optimum).map((y, e) => y / (2 * smax[e])) };
    }
    return stacked(rows, 3, (optimum) => {
      const [active, reactive] = [p, q].map((name) => this.primal[name].read(optimum));
      return (e) => [-1, active[e] / smax[e], reactive[e] / smax[e]];
    });
  }

  /**
   * Our row is `wr² + wi² − wf·wt`, with dual y. PGLearn's is `(wf/√2, wt/√2, wr, wi)` in the
   * rotated cone, whose dual is `y · (−√2·wt, −√2·wf, 2·wr, 2·wi)`.
   */
  private coneDuals(): Source {
    const position = this.columnsOf('buses');
    const ends = this.intact.branches.map(({ from, to }) =>
      [from, to].map((id) => position.get(id) as number),
    );
    return stacked(this.rowDuals('branches', 'cone'), 4, (optimum) => {
      const [w, wr, wi] = ['w', 'wr', 'wi'].map((name) => this.primal[name].read(optimum));
      return (e) => [
        -Math.SQRT2 * w[ends[e][1]],
        -Math.SQRT2 * w[ends[e][0]],
        2 * wr[e],
        2 * wi[e],
      ];
    });
  }

  private slackDual(): Source {
    const reference = this.intact.buses.findIndex((bus) => bus.type === 'reference');
    const { va } = this.opf.buses[reference].variables;
    return { shape: [], read: ({ boundDuals }) => Float64Array.of(boundDuals[va]) };
  }

  /** The solver relaxes bounds by a hair; a value at its limit should read as that limit. */
  private variables(family: string, table: Table): Source {
    const { labels, lower, upper } = this.opf.problem;
    return this.summed(labels, table, [family], ({ x }, j) =>
      Math.min(Math.max(x[j], lower[j]), upper[j]),
    );
  }

  /**
   * A power with a piecewise cost is a sum of segments, and has no bounds itself. It is at its
   * lower limit when the first segment is at its own, and at its upper limit when the last is.
   */
  private boundDuals(family: string, table: Table): Source {
    const { labels } = this.opf.problem;
    const segment = `${family}_segment`;
    const continues = (j: number, step: number): boolean =>
      labels.family[j + step] === segment && labels.id[j + step] === labels.id[j];
    return this.summed(labels, table, [family, segment], ({ boundDuals }, j) => {
      const dual = boundDuals[j];
      return labels.family[j] === segment && continues(j, dual > 0 ? -1 : 1) ? 0 : dual;
    });
  }

  private rowDuals(table: Table, ...families: string[]): Source {
    const { rowLabels } = this.opf.problem;
    return this.summed(rowLabels, table, families, ({ rowDuals }, row) => rowDuals[row]);
  }

  /** Per component of `table`, the sum of a value over its members of `families`. */
  private summed(
    labels: Labels,
    table: Table,
    families: string[],
    valueOf: (optimum: Optimum, member: number) => number,
  ): Source {
    const columnOf = this.columnsOf(table);
    const members: number[] = [];
    labels.family.forEach((family, member) => {
      if (families.includes(family)) members.push(member);
    });
    const columns = members.map((member) => columnOf.get(labels.id[member]) as number);
    return {
      shape: [columnOf.size],
      read(optimum) {
        const sums = new Float64Array(columnOf.size);
        for (let k = 0; k < members.length; k++) sums[columns[k]] += valueOf(optimum, members[k]);
        return sums;
      },
    };
  }

  private columnsOf(table: Table): Map<number, number> {
    const columns = this.columns.get(table) ?? positionsById(this.intact[table]);
    this.columns.set(table, columns);
    return columns;
  }

  /** `objective − Σ dual · (value − limit)`. In a convex model it bounds the optimum from below. */
  private lagrangian({ objective, x, rowDuals, boundDuals }: Optimum): number {
    const { lower, upper, rowLower, rowUpper } = this.opf.problem;
    this.evaluator.rows(x, this.rowValues, this.jacobian);
    return (
      objective -
      complementarity(boundDuals, x, lower, upper) -
      complementarity(rowDuals, this.rowValues, rowLower, rowUpper)
    );
  }
}

function complementarity(
  duals: Float64Array,
  values: Float64Array,
  lower: Float64Array,
  upper: Float64Array,
): number {
  let sum = 0;
  for (let k = 0; k < lower.length; k++) {
    const limit = duals[k] > 0 ? lower[k] : upper[k];
    if (Number.isFinite(limit)) sum += duals[k] * (values[k] - limit);
  }
  return sum;
}

/** Each row's dual times a vector of `height` coordinates, stored coordinate after coordinate. */
function stacked(
  rows: Source,
  height: number,
  directionsAt: (optimum: Optimum) => (column: number) => number[],
): Source {
  const [width] = rows.shape;
  return {
    shape: [height, width],
    read(optimum) {
      const direction = directionsAt(optimum);
      const stack = new Float64Array(height * width);
      rows.read(optimum).forEach((y, column) => {
        direction(column).forEach((part, level) => (stack[level * width + column] = y * part));
      });
      return stack;
    },
  };
}
