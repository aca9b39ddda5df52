// Entry points of the left-looking factorization, in which threads take the panels in turn. Each
// number gets the updates of `numeric.ts` in the same order, whichever thread makes them.
import { assemble, factorPanel } from './factor-steps';
import { Panel, Plan } from './layout';
import { Schedule, Task, taskAt, UPDATE, Update } from './tasks';
import { updatePanel } from './update';

export { packSchur, substitute } from './numeric';

// JavaScript does the waiting: Node 20's baseline compiler can give `atomic.wait` a wrong address.
declare function sleepWhileZero(address: usize): void;
declare function wakeAll(address: usize): void;

/** Some tens of microseconds. Most waits are shorter than falling asleep and waking. */
const SPINS = 50_000;

/** Opens the tasks to all threads. */
export function begin(base: usize): void {
  const schedule = scheduleOf(base);
  assemble(base);
  for (let p = 0; p < schedule.taskCount; p++) {
    const task = taskAt(schedule, p);
    task.negative = task.zero = task.finished = 0;
  }
  atomic.store<i32>(changetype<usize>(schedule), 0, offsetof<Schedule>('next'));
}

/** Does tasks until none is left. Any thread may call it at any time. */
export function work(base: usize): void {
  const schedule = scheduleOf(base);
  while (true) {
    const p = atomic.add<i32>(changetype<usize>(schedule), 1, offsetof<Schedule>('next'));
    if (p >= schedule.taskCount) return;
    const task = taskAt(schedule, p);
    for (let at = task.updates; at < task.updatesEnd; at += UPDATE) {
      const update = changetype<Update>(base + at);
      const source = taskAt(schedule, update.source);
      waitFor(source);
      const panel = changetype<Panel>(base + source.panel);
      updatePanel(base, panel, base + source.scratch, update.skipped, base + update.targets);
    }
    factorPanel(base, changetype<Panel>(base + task.panel), task, base + task.scratch);
    atomic.store<i32>(flagOf(task), 1);
    wakeAll(flagOf(task));
  }
}

/** Waits for the tasks that other threads have taken, and adds up the pivots. */
export function end(base: usize): void {
  const plan = changetype<Plan>(base);
  const schedule = scheduleOf(base);
  for (let p = 0; p < schedule.taskCount; p++) {
    const task = taskAt(schedule, p);
    waitFor(task);
    plan.negative += task.negative;
    plan.zero += task.zero;
  }
}

function scheduleOf(base: usize): Schedule {
  return changetype<Schedule>(base + changetype<Plan>(base).totalBytes);
}

function flagOf(task: Task): usize {
  return changetype<usize>(task) + offsetof<Task>('finished');
}

function waitFor(task: Task): void {
  for (let spins = 0; !atomic.load<i32>(flagOf(task)); spins++) {
    if (spins >= SPINS) sleepWhileZero(flagOf(task));
  }
}
