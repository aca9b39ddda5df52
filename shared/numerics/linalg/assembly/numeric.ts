// Entry points of the right-looking supernodal factorization. Each takes the address of a plan,
// and reads or writes the plan's `exchange`.
import { checked, setBounds } from './bounds';
import { factorBlock } from './diagonal-block';
import {
  diagonalBlockOf,
  endOfTarget,
  PAIR,
  PANEL,
  Panel,
  Plan,
  rowsBelow,
  schurRow,
} from './layout';
import { divideRows } from './panel-rows';
import { backwardPanel, forwardPanel } from './substitution';
import { updatePanel } from './update';

/** Clears the factor, and adds each value in `exchange` to its place there. */
function assemble(base: usize): void {
  const plan = changetype<Plan>(base);
  plan.negative = plan.zero = 0;
  memory.fill(base + plan.factor, 0, plan.factorEnd - plan.factor);
  const values = base + plan.exchange;
  const destinations = base + plan.destinations;
  for (let k: usize = 0, count = <usize>plan.entryCount; k < count; k++) {
    const at = checked(base + load<usize>(destinations + k * 4), 8);
    store<f64>(at, load<f64>(at) + load<f64>(values + k * 8));
  }
}

export function factor(base: usize): void {
  const plan = changetype<Plan>(base);
  setBounds(base + plan.factor, base + plan.factorEnd);
  assemble(base);
  const scratch = base + plan.scratch;
  for (let at = plan.panels; at < plan.panelsEnd; at += PANEL) {
    const panel = changetype<Panel>(base + at);
    const pivots = base + panel.numbers;
    const block = diagonalBlockOf(base, panel);
    factorBlock(plan, pivots, block, panel.pivotCount, panel.width, scratch);
    // This leaves the panel's W = L D in `scratch`.
    divideRows(pivots, block, panel.width, rowsBelow(base, panel), panel.pairCount, scratch);
    for (let done = 0, targets = base + panel.targets; done < panel.pairCount;) {
      updatePanel(base, panel, scratch, done, targets);
      const run = load<i32>(targets);
      targets = endOfTarget(panel, targets, done);
      done += run;
    }
  }
}

/** Writes the Schur complement's lower triangle by rows. */
export function packSchur(base: usize): void {
  const plan = changetype<Plan>(base);
  let out = base + plan.exchange;
  for (let i = 0; i < plan.boundarySize; i++) {
    let at = base + plan.schur + schurRow(i >> 1) + <usize>(i & 1) * 8;
    for (let j = 0; j <= i; j++, at += PAIR, out += 8) store<f64>(out, load<f64>(at));
  }
}

export function substitute(base: usize, forward: bool, backward: bool): void {
  const plan = changetype<Plan>(base);
  const x = base + plan.exchange;
  const positions = base + plan.positions;
  const size = <usize>plan.size;
  const scratch = base + plan.scratch;
  setBounds(base + plan.vector, base + plan.vectorEnd);
  memory.fill(base + plan.vector, 0, plan.vectorEnd - plan.vector);
  for (let i: usize = 0; i < size; i++) {
    store<f64>(checked(base + load<usize>(positions + i * 4), 8), load<f64>(x + i * 8));
  }
  if (forward) {
    for (let at = plan.panels; at < plan.panelsEnd; at += PANEL) {
      forwardPanel(base, changetype<Panel>(base + at), scratch);
    }
  }
  if (backward) {
    for (let at = plan.panelsEnd; at > plan.panels; at -= PANEL) {
      backwardPanel(base, changetype<Panel>(base + at - PANEL), scratch);
    }
  }
  for (let i: usize = 0; i < size; i++) {
    store<f64>(x + i * 8, load<f64>(checked(base + load<usize>(positions + i * 4), 8)));
  }
}
