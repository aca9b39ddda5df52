// Entry point of the partitioner: coarsen, cut the coarsest graph, and refine on the way back.
import { identity, quotientGraph } from '../../../../numerics/linalg/assembly/graph';
import { copyOf, filled, Ints, NONE, zeros } from '../../../../numerics/linalg/assembly/ints';
import { Annealer, Balance } from './annealing';
import { Clusters } from './clusters';
import { Level } from './level';
import { Random } from './random';

export { reset, zeros } from '../../../../numerics/linalg/assembly/ints';

/** Coarsening stops at this many nodes for each part. */
const NODES_PER_PART = 24;
/** Sweeps and heat on the coarsest graph, and the gentler ones that keep its shape on the rest. */
const FIRST_SWEEPS = 50;
const FIRST_HEAT = 0.8;
const SWEEPS = 16;
const HEAT = 0.35;
/** Small problems are cheap to repeat: attempts share these budgets of nodes and of parts. */
const NODE_BUDGET = 2000;
const PART_BUDGET = 64;
const MAX_ATTEMPTS = 6;
/** While a part is too heavy, attempts go on up to these. */
const RETRY_BUDGET = 30000;
const MAX_RETRIES = 16;
const MAX_STRICTNESS = 32;
/** A separator costs `ipm` little up to this cut. Above it, a last pass shrinks the separator. */
const LARGE_CUT = 64;
/** Cut edges that one of its nodes is worth. */
const SEPARATOR_PRICE = 3.0;
const SEPARATOR_SWEEPS = 40;
/** Sweeps times cut edges, which bounds the time. */
const SEPARATOR_BUDGET = 40000;
const SEPARATOR_HEAT = 0.8;

/** Cuts a connected graph into `parts` connected parts of at most `upper` nodes, if it can. */
export function partition(size: i32, from: Ints, to: Ints, parts: i32, upper: i32): Ints {
  const graph = quotientGraph(size, identity(size), from, to);
  const edgeWeights = filled(graph.starts[size], 1);
  const finest = new Level(size, graph.starts, graph.neighbours, edgeWeights, graph.weights);
  const mean = <f64>size / parts;
  const balance = new Balance(parts, mean, <i32>(0.75 * mean), upper);
  const random = new Random();

  const attempts = min(max(NODE_BUDGET / size, 1), MAX_ATTEMPTS);
  const retries = min(max(RETRY_BUDGET / size, 1), MAX_RETRIES);
  let best = attempt(finest, balance, random);
  for (let i = 1; i < attempts + retries && (i < attempts || best.excess() > 0); i++) {
    const other = attempt(finest, balance, random);
    const order = other.excess() - best.excess();
    if (order < 0 || (order === 0 && other.energy() < best.energy())) best = other;
  }
  numberInOrder(best.partOf, parts);
  const cut = finest.cut(best.partOf);
  if (cut <= LARGE_CUT) return best.partOf;

  const last = new Annealer(finest, copyOf(best.partOf, size), balance, random);
  last.chargeForSeparator(SEPARATOR_PRICE);
  last.run(min(SEPARATOR_SWEEPS, SEPARATOR_BUDGET / cut), SEPARATOR_HEAT, 1);
  enforceBalance(last);
  return last.excess() <= best.excess() ? last.partOf : best.partOf;
}

/** Numbers the parts in the order of their first nodes. */
function numberInOrder(partOf: Ints, parts: i32): void {
  const numbers = filled(parts, NONE);
  for (let v = 0, next = 0; v < partOf.length; v++) {
    if (numbers[partOf[v]] === NONE) numbers[partOf[v]] = next++;
    partOf[v] = numbers[partOf[v]];
  }
}

function attempt(finest: Level, balance: Balance, random: Random): Annealer {
  const annealer = cutLevel(finest, balance, random);
  enforceBalance(annealer);
  return annealer;
}

function enforceBalance(annealer: Annealer): void {
  for (
    let strictness = 2.0;
    strictness <= MAX_STRICTNESS && annealer.excess() > 0;
    strictness *= 2
  ) {
    annealer.run(SWEEPS, HEAT, strictness);
  }
}

function cutLevel(level: Level, balance: Balance, random: Random): Annealer {
  const clusters = new Clusters(level);
  const fewest = max(NODES_PER_PART * balance.parts, level.size / 3);
  clusters.pairUp(<i32>((3 * balance.mean) / NODES_PER_PART), fewest, random);
  if (clusters.count > 0.9 * level.size) return cutCoarsest(level, balance, random);

  const clusterOf = clusters.numbers();
  const coarse = cutLevel(level.contract(clusterOf, clusters.count), balance, random);
  const partOf = zeros(level.size);
  for (let v = 0; v < level.size; v++) partOf[v] = coarse.partOf[clusterOf[v]];
  const annealer = new Annealer(level, partOf, balance, random);
  annealer.run(SWEEPS, HEAT, 1);
  return annealer;
}

function cutCoarsest(level: Level, balance: Balance, random: Random): Annealer {
  let best = cutAfresh(level, balance, random);
  for (let i = 1; i < min(PART_BUDGET / balance.parts, MAX_ATTEMPTS); i++) {
    const other = cutAfresh(level, balance, random);
    if (other.energy() < best.energy()) best = other;
  }
  return best;
}

function cutAfresh(level: Level, balance: Balance, random: Random): Annealer {
  const clusters = new Clusters(level);
  clusters.mergeDownTo(balance.parts, random);
  const annealer = new Annealer(level, clusters.numbers(), balance, random);
  annealer.run(FIRST_SWEEPS, FIRST_HEAT, 1);
  return annealer;
}
