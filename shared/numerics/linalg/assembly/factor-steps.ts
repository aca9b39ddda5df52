// The steps of a factorization that one thread and a team have in common.
import { factorBlock } from './diagonal-block';
import { diagonalBlockOf, Panel, Plan, rowsBelow, Tally } from './layout';
import { divideRows } from './panel-rows';

/** Clears the factor, and adds each value in `exchange` to its place there. */
export function assemble(base: usize): void {
  const plan = changetype<Plan>(base);
  plan.negative = plan.zero = 0;
  memory.fill(base + plan.factor, 0, plan.factorEnd - plan.factor);
  const values = base + plan.exchange;
  const destinations = base + plan.destinations;
  for (let k: usize = 0, count = <usize>plan.entryCount; k < count; k++) {
    const at = base + load<usize>(destinations + k * 4);
    store<f64>(at, load<f64>(at) + load<f64>(values + k * 8));
  }
}

/** Factors a panel that has had all its updates, and leaves its W = L D in `scratch`. */
export function factorPanel(base: usize, panel: Panel, tally: Tally, scratch: usize): void {
  const pivots = base + panel.numbers;
  const block = diagonalBlockOf(base, panel);
  factorBlock(tally, pivots, block, panel.pivotCount, panel.width, scratch);
  divideRows(pivots, block, panel.width, rowsBelow(base, panel), panel.pairCount, scratch);
}
