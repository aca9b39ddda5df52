/** Generators and DC lines, with their costs. They are the same in every formulation. */
import { costSegments, evaluateCost } from '../../grid/network/cost.js';
import type { Cost, DcLine, Generator } from '../../grid/network/network.js';
import { isDispatchableLoad } from '../../grid/network/scale-load.js';
import { type ProblemBuilder, type Term, times } from '../../numerics/solver/problem-builder.js';
import type { Variable } from '../../numerics/solver/problem.js';

export interface GeneratorVariables {
  pg: Variable;
  qg?: Variable;
}

export interface DcLineVariables {
  pf: Variable;
  qf?: Variable;
  qt?: Variable;
}

const clamp = (value: number, lower: number, upper: number): number =>
  Math.min(Math.max(value, lower), upper);

export class Injections {
  constructor(
    private readonly model: ProblemBuilder,
    private readonly baseMva: number,
    private readonly reactivePower: boolean,
  ) {}

  generator(gen: Generator): GeneratorVariables {
    const { id, pmin, pmax, qmin, qmax } = gen;
    const pg = this.power('pg', id, pmin, pmax, gen.cost);
    if (!this.reactivePower) return { pg };
    const qg = this.power('qg', id, qmin, qmax, gen.reactiveCost);
    const hasRatio = (qmin === 0) !== (qmax === 0) && Number.isFinite(pmin + qmin + qmax);
    if (isDispatchableLoad(gen) && hasRatio) {
      const terms = [times(1, qg), times(-(qmin + qmax) / pmin, pg)];
      this.model.limit('power_factor', id, 0, terms, 0);
    }
    this.limitCapability(gen, pg, qg);
    return { pg, qg };
  }

  dcLine(line: DcLine): DcLineVariables {
    const pf = this.power('dc_pf', line.id, line.pmin, line.pmax, line.cost);
    if (!this.reactivePower) return { pf };
    const qf = this.power('dc_qf', line.id, line.qminFrom, line.qmaxFrom);
    const qt = this.power('dc_qt', line.id, line.qminTo, line.qmaxTo);
    return { pf, qf, qt };
  }

  private limitCapability({ id, capability }: Generator, pg: Variable, qg: Variable): void {
    if (capability === undefined || capability.pc1 === capability.pc2) return;
    const { pc1, pc2, qc1min, qc1max, qc2min, qc2max } = capability;
    const edge = (q1: number, q2: number): [Term[], number] => {
      const slope = (q2 - q1) / (pc2 - pc1);
      return [[times(1, qg), times(-slope, pg)], (q1 - slope * pc1) / this.baseMva];
    };
    const [top, highest] = edge(qc1max, qc2max);
    const [bottom, lowest] = edge(qc1min, qc2min);
    this.model.limit('capability', id, -Infinity, top, highest);
    this.model.limit('capability', id, lowest, bottom, Infinity);
  }

  /** A per-unit variable for a power between `lower` and `upper` MW or MVAr, with its cost. */
  private power(family: string, id: number, lower: number, upper: number, cost?: Cost): Variable {
    const { model, baseMva } = this;
    if (cost?.kind === 'piecewise' && lower < upper) {
      return this.sumOfSegments(family, id, lower, upper, cost);
    }
    const power = model.variable(family, id, { lower: lower / baseMva, upper: upper / baseMva });
    if (cost?.kind === 'polynomial') {
      cost.coefficients.forEach((c, order) => model.cost(c * baseMva ** order, power, order));
    } else {
      model.cost(evaluateCost(cost, lower), power, 0);
    }
    return power;
  }

  /** One variable per straight piece. The curve is convex, so cheaper pieces fill first. */
  private sumOfSegments(
    family: string,
    id: number,
    lower: number,
    upper: number,
    cost: Cost & { kind: 'piecewise' },
  ): Variable {
    const { model, baseMva } = this;
    const { points } = cost;
    const anchor = clamp(points[0].power, lower, upper);
    const pieces = costSegments(points).flatMap(({ slope }, k, all) => {
      const left = k === 0 ? lower : Math.max(lower, points[k].power);
      const right = k === all.length - 1 ? upper : Math.min(upper, points[k + 1].power);
      if (left >= right) return [];
      const origin = clamp(anchor, left, right);
      const range = { lower: (left - origin) / baseMva, upper: (right - origin) / baseMva };
      const piece = model.variable(`${family}_segment`, id, range);
      model.cost(slope * baseMva, piece, 1);
      return [times(1, piece)];
    });
    const power = model.define(family, id, pieces, anchor / baseMva);
    model.cost(evaluateCost(cost, anchor), power, 0);
    return power;
  }
}
