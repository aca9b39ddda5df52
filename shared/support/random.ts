/**
 * Seeded random numbers. Datasets, simulated channels and synthetic grids are reproduced from their
 * seeds, so each of the three sequences here must stay as it is.
 */
import { createHash } from 'node:crypto';

/** A standard normal number from two uniform ones, by the Box-Muller transform. */
const toNormal = (u: number, v: number): number =>
  Math.sqrt(-2 * Math.log(u)) * Math.cos(2 * Math.PI * v);

const BYTES = 6;

/**
 * `count` numbers, uniform strictly between 0 and 1, that depend on the seed and the stream's name
 * alone. They are read off SHAKE256, so neighbouring seeds are unrelated on every machine.
 */
export function uniformDraws(seed: number, stream: string, count: number): Float64Array {
  const hash = createHash('shake256', { outputLength: BYTES * Math.max(count, 1) });
  const bytes = hash.update(`${stream}:${seed}`).digest();
  return new Float64Array(count).map(
    (_, k) => (bytes.readUIntLE(BYTES * k, BYTES) + 0.5) / 2 ** (8 * BYTES),
  );
}

export function normalDraws(seed: number, stream: string, count: number): Float64Array {
  const u = uniformDraws(seed, stream, 2 * count);
  return new Float64Array(count).map((_, k) => toNormal(u[2 * k], u[2 * k + 1]));
}

/** MurmurHash3's finalizer: a bijection on 32 bits in which each bit affects all others. */
function scramble(bits: number): number {
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

const GOLDEN_RATIO = 0x9e3779b9;

/** Numbers that are a pure function of a key, so that no order of events can change them. */
export class Draws {
  /** Two words, so that the streams of different keys practically never coincide. */
  private readonly words = [1, 2];
  private count = 0;

  constructor(...key: (number | string | null)[]) {
    for (const character of JSON.stringify(key)) {
      const [first, second] = this.words;
      this.words = [second, scramble((first ^ scramble(second)) + character.charCodeAt(0))];
    }
  }

  /** In (0, 1). */
  uniform(): number {
    const [first, second] = this.words;
    const bits = scramble(scramble(first + Math.imul(++this.count, GOLDEN_RATIO)) ^ second);
    return ((bits >>> 0) + 0.5) / 2 ** 32;
  }

  gaussian(): number {
    return toNormal(this.uniform(), this.uniform());
  }
}

/** Mulberry32: one stream in [0, 1), for long sequences of unknown length. */
export function seededRandom(seed: number): () => number {
  return () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let bits = Math.imul(seed ^ (seed >>> 15), seed | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
}
