import type { SharedValue } from '../../shared/algorithms/algorithm.js';
import type { AreaId, Boundary } from '../../shared/grid/areas/area.js';
import type { Branch, DcLine } from '../../shared/grid/network/network.js';
import { namesOfTie } from '../../shared/model/problems/tie-couplings.js';
import { ownersOf, type TieLineAgreement } from './assemble.js';

type Copies = readonly { area: AreaId; shared?: readonly SharedValue[] }[];

/** Follows how far apart the two areas of each tie-line are. */
export class Agreement {
  private readonly lines: (Branch | DcLine)[];
  private readonly positions: Map<Branch | DcLine, number>;
  /** For each pair of areas and each variable that they may share, the tie-lines that it concerns. */
  private readonly concerned = new Map<string, number[]>();
  private readonly pairKeys: (a: AreaId, b: AreaId) => number;
  /** Empty until two areas have been seen to share a variable, which under `ipm` they never do. */
  private mismatches = new Float64Array(0);
  /** The last iteration at which each line was outside the tolerance. */
  private readonly lastApart: Int32Array;
  /** The iterations seen, while none has been missed. */
  private followed = 0;

  constructor(
    boundary: Boundary,
    private readonly tolerance: number,
  ) {
    const order = new Map(boundary.areas.map((area, k) => [area, k]));
    this.pairKeys = (a, b) => {
      const [i, j] = [order.get(a) ?? 0, order.get(b) ?? 0];
      return Math.min(i, j) * order.size + Math.max(i, j);
    };
    this.lines = [...boundary.branches, ...boundary.dcLines];
    this.positions = new Map(this.lines.map((line, k) => [line, k]));
    this.lastApart = new Int32Array(this.lines.length);
    const owners = ownersOf(boundary);
    this.lines.forEach((line, k) => {
      const pair = this.pairKeys(owners.get(line.from) as AreaId, owners.get(line.to) as AreaId);
      for (const key of namesOfTie(line).map((name) => `${pair} ${name}`)) {
        this.concerned.set(key, [...(this.concerned.get(key) ?? []), k]);
      }
    });
  }

  /** Takes in the areas' copies after an iteration. */
  record(iteration: number, areas: Copies): void {
    const squares = new Float64Array(this.lines.length);
    const firstCopies = new Map<string, number>();
    for (const { area, shared = [] } of areas) {
      for (const { neighbour, name, value } of shared) {
        const pair = this.pairKeys(area, neighbour);
        const other = firstCopies.get(`${pair} ${name}`);
        if (other === undefined) firstCopies.set(`${pair} ${name}`, value);
        else {
          const lines = this.concerned.get(`${pair} ${name}`) ?? [];
          for (const k of lines) squares[k] += (value - other) ** 2;
        }
      }
    }
    if (firstCopies.size === 0) return;
    this.mismatches = squares.map(Math.sqrt);
    this.mismatches.forEach((mismatch, k) => {
      if (!(mismatch <= this.tolerance)) this.lastApart[k] = iteration;
    });
    if (iteration === this.followed + 1) this.followed = iteration;
  }

  /** A line of the boundary, after the last of `iterations`. */
  of(line: Branch | DcLine, iterations: number): TieLineAgreement {
    if (this.mismatches.length === 0) return {};
    const k = this.positions.get(line) as number;
    const agreed = this.followed === iterations && this.lastApart[k] < iterations;
    return { mismatch: this.mismatches[k], ...(agreed && { agreedAt: this.lastApart[k] + 1 }) };
  }
}
