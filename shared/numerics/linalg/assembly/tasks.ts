// What a team needs besides the plan. It lies where the plan's work space ends, and like the plan
// it counts bytes from the start of the plan.
import { Tally } from './layout';

/** Its first two fields are read by `ldl.ts`. A task for each panel follows it. */
@unmanaged
export class Schedule {
  /** The size of the part that the analysis wrote. */
  writtenBytes: usize;
  /** With the plan, and with all work space. */
  totalBytes: usize;
  taskCount: i32;
  /** The first task that no thread has taken. */
  next: i32;
}

/** To bring one panel up to date, and factor it. */
@unmanaged
export class Task extends Tally {
  finished: i32;
  panel: usize;
  /** Keeps the panel's W = L D for the tasks that follow. */
  scratch: usize;
  updates: usize;
  updatesEnd: usize;
}

/** The arguments of one `updatePanel`. */
@unmanaged
export class Update {
  /** The number of the earlier panel, and of its task. */
  source: i32;
  skipped: i32;
  targets: usize;
}

export const TASK: usize = offsetof<Task>();
export const UPDATE: usize = offsetof<Update>();

export function taskAt(schedule: Schedule, index: i32): Task {
  return changetype<Task>(changetype<usize>(schedule) + offsetof<Schedule>() + <usize>index * TASK);
}
