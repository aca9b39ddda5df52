import { InputError } from '../../support/errors.js';
import type { NetworkGraph, Line } from './formulation.js';
import { withFiniteAngleLimits } from './voltages.js';

export interface Range {
  lower: number;
  upper: number;
}

/** Two buses with all the lines between them. It faces the way of the first, and has its id. */
export interface BusPair {
  id: number;
  first: Line;
  /** The tightest limits of any of its lines. */
  angle: Range;
  vmFrom: Range;
  vmTo: Range;
}

/** The pairs of a grid, and for each line the position of its pair. */
export function busPairs({ nodes, lines }: NetworkGraph): { pairs: BusPair[]; pairOf: number[] } {
  const pairs: BusPair[] = [];
  const positions = new Map<number, number>();
  const magnitudeRange = (node: number): Range => {
    const { id, vmin, vmax } = nodes[node].bus;
    if (vmax === Infinity) {
      throw new InputError(`bus ${id} has no upper voltage limit, which soc and qc need`);
    }
    return { lower: Math.max(vmin, 0), upper: vmax };
  };
  const pairOf = lines.map((line) => {
    const key = Math.min(line.from, line.to) * nodes.length + Math.max(line.from, line.to);
    const position = positions.get(key) ?? pairs.length;
    positions.set(key, position);
    const { angle, first } = (pairs[position] ??= {
      id: line.branch.id,
      first: line,
      angle: { lower: -Infinity, upper: Infinity },
      vmFrom: magnitudeRange(line.from),
      vmTo: magnitudeRange(line.to),
    });
    const { angmin, angmax } = withFiniteAngleLimits(line);
    angle.lower = Math.max(angle.lower, line.from === first.from ? angmin : -angmax);
    angle.upper = Math.min(angle.upper, line.from === first.from ? angmax : -angmin);
    return position;
  });
  return { pairs, pairOf };
}

export function productRange(a: Range, b: Range): Range {
  const corners = [a.lower * b.lower, a.lower * b.upper, a.upper * b.lower, a.upper * b.upper];
  return { lower: Math.min(...corners), upper: Math.max(...corners) };
}

/** For angles within ±90°. */
export function cosineRange({ lower, upper }: Range): Range {
  const nearest = Math.min(Math.max(0, lower), upper);
  return { lower: Math.min(Math.cos(lower), Math.cos(upper)), upper: Math.cos(nearest) };
}

export function sineRange({ lower, upper }: Range): Range {
  return { lower: Math.sin(lower), upper: Math.sin(upper) };
}
