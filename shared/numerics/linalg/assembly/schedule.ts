// Turns a plan's lists of what each panel updates into lists of what updates each panel.
import { accumulate, Ints, zeros } from './ints';
import { endOfTarget, MAX_BYTES, PAIR, PANEL, Panel, Plan, scratchBytes } from './layout';
import { Schedule, TASK, taskAt, UPDATE, Update } from './tasks';

/** About how many a factorization takes. */
export function multiplications(plan: Plan): f64 {
  let count = 0.0;
  for (let p = 0; p < panelCount(plan); p++) {
    const width = <f64>panelAt(plan, p).width;
    const height = 2 * <f64>panelAt(plan, p).pairCount;
    count += (width * (height * (height + width) + (width * width) / 3)) / 2;
  }
  return count;
}

/** For a plan with no boundary. Returns the address of a schedule, or 0 if it would not fit. */
export function writeSchedule(plan: Plan): usize {
  const count = panelCount(plan);
  const starts = zeros(count + 1);
  listUpdates(plan, starts, 0);
  accumulate(starts);
  const firstUpdate = offsetof<Schedule>() + <usize>count * TASK;
  const writtenBytes = (firstUpdate + <usize>starts[count] * UPDATE + 15) & ~15;
  const schedule = changetype<Schedule>(zeros(<i32>(writtenBytes / 4)));
  let end = <u64>plan.totalBytes + writtenBytes;
  for (let p = 0; p < count; p++) {
    const task = taskAt(schedule, p);
    task.panel = plan.panels + <usize>p * PANEL;
    task.updates = plan.totalBytes + firstUpdate + <usize>starts[p] * UPDATE;
    task.updatesEnd = plan.totalBytes + firstUpdate + <usize>starts[p + 1] * UPDATE;
    task.scratch = <usize>end;
    end += scratchBytes(panelAt(plan, p).width, 2 * panelAt(plan, p).pairCount);
  }
  if (end > MAX_BYTES) return 0;
  schedule.writtenBytes = writtenBytes;
  schedule.totalBytes = <usize>end;
  schedule.taskCount = schedule.next = count;
  listUpdates(plan, starts, changetype<usize>(schedule) + firstUpdate);
  return changetype<usize>(schedule);
}

/** Counts each panel's updates in `starts`, or, given `list`, writes them there in their order. */
function listUpdates(plan: Plan, starts: Ints, list: usize): void {
  const count = panelCount(plan);
  const panelOfPair = zeros(<i32>((plan.vectorEnd - plan.vector) / PAIR));
  for (let p = 0; p < count; p++) panelOfPair[pairAt(plan, panelAt(plan, p).vector)] = p;
  for (let p = 0; p < count; p++) {
    const panel = panelAt(plan, p);
    for (let skipped = 0, targets = panel.targets; skipped < panel.pairCount;) {
      const at = changetype<usize>(plan) + targets;
      const target = panelOfPair[pairAt(plan, load<usize>(at, 4))];
      if (list === 0) {
        starts[target + 1]++;
      } else {
        const update = changetype<Update>(list + <usize>starts[target] * UPDATE);
        starts[target]++;
        update.source = p;
        update.skipped = skipped;
        update.targets = targets;
      }
      targets = endOfTarget(panel, targets, skipped);
      skipped += load<i32>(at);
    }
  }
}

function panelCount(plan: Plan): i32 {
  return <i32>((plan.panelsEnd - plan.panels) / PANEL);
}

function panelAt(plan: Plan, p: i32): Panel {
  return changetype<Panel>(changetype<usize>(plan) + plan.panels + <usize>p * PANEL);
}

function pairAt(plan: Plan, vector: usize): i32 {
  return <i32>((vector - plan.vector) / PAIR);
}
