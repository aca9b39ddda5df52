import type { Component } from '../network/components.js';
import type { Cost } from '../network/network.js';

/** Remembers the line that each component and cost came from. Cheap to fill, slow to ask. */
export class Origins {
  private readonly items: (Component | Cost)[] = [];
  private readonly lines: (number | undefined)[] = [];

  note<T extends Component | Cost>(item: T, line: number | undefined): T {
    this.items.push(item);
    this.lines.push(line);
    return item;
  }

  readonly lineOf = (item: Component | Cost): number | undefined =>
    this.lines[this.items.indexOf(item)];
}
