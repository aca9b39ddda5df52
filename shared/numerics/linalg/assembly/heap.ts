import { filled, Ints, NONE, zeros } from './ints';

/** A binary heap of the items `0 … capacity − 1` whose keys can change. The least is on top. */
export class Heap {
  size: i32 = 0;
  private items: Ints;
  private slots: Ints;
  private keys: StaticArray<i64>;

  constructor(capacity: i32) {
    this.items = zeros(capacity);
    this.slots = filled(capacity, NONE);
    this.keys = new StaticArray<i64>(capacity);
  }

  top(): i32 {
    return this.items[0];
  }

  /** Adds an item or changes its key. */
  set(item: i32, key: i64): void {
    const slot = this.slots[item];
    this.settle(slot === NONE ? this.size++ : slot, item, key);
  }

  remove(item: i32): void {
    const slot = this.slots[item];
    if (slot === NONE) return;
    this.slots[item] = NONE;
    const last = --this.size;
    if (slot < last) this.settle(slot, this.items[last], this.keys[last]);
  }

  clear(): void {
    for (let slot = 0; slot < this.size; slot++) this.slots[this.items[slot]] = NONE;
    this.size = 0;
  }

  /** Moves the hole at `slot` up or down to where `key` belongs, and fills it. */
  private settle(slot: i32, item: i32, key: i64): void {
    const items = this.items;
    const slots = this.slots;
    const keys = this.keys;
    const size = this.size;
    while (true) {
      let next = (slot - 1) >> 1;
      if (slot === 0 || keys[next] <= key) {
        next = 2 * slot + 1;
        if (next >= size) break;
        if (next + 1 < size) next += i32(keys[next + 1] < keys[next]);
        if (keys[next] >= key) break;
      }
      keys[slot] = keys[next];
      items[slot] = items[next];
      slots[items[slot]] = slot;
      slot = next;
    }
    keys[slot] = key;
    items[slot] = item;
    slots[item] = slot;
  }
}
