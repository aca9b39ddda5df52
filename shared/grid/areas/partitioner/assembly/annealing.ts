import { Ints, NONE, zeros } from '../../../../numerics/linalg/assembly/ints';
import { Dependents } from './dependents';
import { Level } from './level';
import { Random } from './random';
import { Separator } from './separator';

/** Nodes that the separator may lose when a move's dependents follow, as radial ends do. */
const HOPED_SEPARATOR_GAIN = 2;

/** The weights between which a part costs nothing. */
export class Balance {
  constructor(
    public parts: i32,
    public mean: f64,
    public lower: i32,
    public upper: i32,
  ) {}
}

/**
 * Improves a partition by simulated annealing on the cut plus a penalty for imbalance. Only moves
 * that keep every part connected and not empty are made.
 */
export class Annealer {
  private partWeights: Ints;
  private dependents: Dependents;
  /** Holds every node on a border, and some that no longer are. */
  private border: Ints;
  private borderSize: i32 = 0;
  private listed: Ints;
  private meanEdgeWeight: f64;
  /** Cut edges that one bus of excess is worth. */
  private price: f64 = 0;
  private separator: Separator | null = null;
  /** Cut edges that one node of the separator is worth. */
  private separatorPrice: f64 = 0;

  constructor(
    private level: Level,
    public partOf: Ints,
    private balance: Balance,
    private random: Random,
  ) {
    this.partWeights = zeros(balance.parts);
    this.dependents = new Dependents(level);
    this.border = zeros(level.size);
    this.listed = zeros(level.size);
    this.meanEdgeWeight = 0;
    let edgeWeight = 0;
    for (let v = 0; v < level.size; v++) {
      this.partWeights[partOf[v]] += level.weights[v];
      for (let e = level.starts[v], end = level.starts[v + 1]; e < end; e++) {
        edgeWeight += level.edgeWeights[e];
        if (partOf[level.neighbours[e]] !== partOf[v]) this.list(v);
      }
    }
    this.meanEdgeWeight = <f64>edgeWeight / level.starts[level.size];
  }

  /**
   * Cools from `heat` to zero while the penalty rises to `strictness`. Both count mean edges, the
   * penalty for each mean node of excess.
   */
  run(sweeps: i32, heat: f64, strictness: f64): void {
    const meanNodeWeight = (this.balance.mean * this.balance.parts) / this.level.size;
    for (let sweep = 1; sweep <= sweeps; sweep++) {
      const progress = <f64>sweep / sweeps;
      this.price = (strictness * (0.2 + 0.8 * progress) * this.meanEdgeWeight) / meanNodeWeight;
      this.sweep(heat * this.meanEdgeWeight * max(0, 1 - 1.1 * progress));
    }
  }

  /** From now on, moves also pay for the nodes that they add to the separator. */
  chargeForSeparator(price: f64): void {
    this.separator = new Separator(this.level, this.partOf);
    this.separatorPrice = price;
  }

  energy(): f64 {
    let energy = <f64>this.level.cut(this.partOf);
    for (let p = 0; p < this.balance.parts; p++) energy += this.penalty(this.partWeights[p]);
    return energy;
  }

  /** How far the heaviest part is above the limit. */
  excess(): i32 {
    let heaviest = this.balance.upper;
    for (let p = 0; p < this.balance.parts; p++) heaviest = max(heaviest, this.partWeights[p]);
    return heaviest - this.balance.upper;
  }

  /** It is convex, so that excess also spreads through parts that are full. */
  private penalty(weight: i32): f64 {
    const excess = <f64>max(0, max(weight - this.balance.upper, this.balance.lower - weight));
    return this.price * excess * (1 + (10 * excess) / this.balance.mean);
  }

  private penaltyChange(source: i32, target: i32, weight: i32): f64 {
    const from = this.partWeights[source];
    const to = this.partWeights[target];
    const after = this.penalty(from - weight) + this.penalty(to + weight);
    return after - this.penalty(from) - this.penalty(to);
  }

  private list(v: i32): void {
    if (this.listed[v]) return;
    this.listed[v] = 1;
    this.border[this.borderSize++] = v;
  }

  private sweep(temperature: f64): void {
    for (let left = this.borderSize; left > 0; left--) {
      // The separator shrinks where free moves happen to meet. In a fixed order they stay out of step.
      const i = this.separator ? this.random.below(this.borderSize) : left - 1;
      const v = this.border[i];
      const target = this.pickTarget(v);
      if (target !== NONE) {
        this.tryMove(v, target, temperature * this.random.exponential());
      } else {
        this.listed[v] = 0;
        this.border[i] = this.border[--this.borderSize];
      }
    }
  }

  private pickTarget(v: i32): i32 {
    const start = this.level.starts[v];
    const degree = this.level.starts[v + 1] - start;
    for (let tried = 0, k = this.random.below(degree); tried < degree; tried++) {
      const part = this.partOf[this.level.neighbours[start + k]];
      if (part !== this.partOf[v]) return part;
      k = k + 1 < degree ? k + 1 : 0;
    }
    return NONE;
  }

  /** Moves a node, with all that hangs on it, if that adds no more energy than `allowance`. */
  private tryMove(v: i32, target: i32, allowance: f64): void {
    const level = this.level;
    const source = this.partOf[v];
    if (level.weights[v] === this.partWeights[source]) return;
    let weight = level.weights[v];
    let change = this.costChange(v, target);
    const hope = HOPED_SEPARATOR_GAIN * this.separatorPrice;
    if (change + this.penaltyChange(source, target, weight) > allowance + hope) return;

    const count = this.dependents.find(v, this.partOf);
    const nodes = this.dependents.nodes;
    this.assign(v, target);
    for (let i = 1; i < count; i++) {
      weight += level.weights[nodes[i]];
      change += this.costChange(nodes[i], target);
      this.assign(nodes[i], target);
    }
    if (change + this.penaltyChange(source, target, weight) > allowance) {
      for (let i = 0; i < count; i++) this.assign(nodes[i], source);
      return;
    }
    this.partWeights[source] -= weight;
    this.partWeights[target] += weight;
    for (let e = level.starts[v], end = level.starts[v + 1]; e < end; e++) {
      if (this.partOf[level.neighbours[e]] === source) this.list(level.neighbours[e]);
    }
  }

  private assign(v: i32, part: i32): void {
    const separator = this.separator;
    if (separator) separator.move(v, part);
    this.partOf[v] = part;
  }

  private costChange(v: i32, target: i32): f64 {
    const separator = this.separator;
    const cutChange = <f64>this.cutChange(v, target);
    if (!separator) return cutChange;
    return cutChange + this.separatorPrice * separator.growth(v, target);
  }

  private cutChange(v: i32, target: i32): i32 {
    const level = this.level;
    const source = this.partOf[v];
    let change = 0;
    for (let e = level.starts[v], end = level.starts[v + 1]; e < end; e++) {
      const part = this.partOf[level.neighbours[e]];
      change += level.edgeWeights[e] * (i32(part === source) - i32(part === target));
    }
    return change;
  }
}
