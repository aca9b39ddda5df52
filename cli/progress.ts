/** Progress on standard error: one line rewritten on a terminal, occasional lines elsewhere. */
import { note, printable, warn } from './output.js';

const MILLISECONDS = { terminal: 100, elsewhere: 5000 };

export type ProgressMode = 'off' | 'live' | 'every-step';

export class ProgressLine {
  private readonly onTerminal = process.stderr.isTTY && process.env.TERM !== 'dumb';
  private shownAt = performance.now();
  private lineOpen = false;

  constructor(private readonly mode: ProgressMode) {}

  /** Calls `describe` only when a line is due. */
  update(describe: () => string): void {
    if (this.mode === 'off') return;
    if (this.mode === 'every-step') return note(describe());
    const now = performance.now();
    if (now - this.shownAt < MILLISECONDS[this.onTerminal ? 'terminal' : 'elsewhere']) return;
    this.shownAt = now;
    if (!this.onTerminal) return note(describe());
    const line = printable(describe()).slice(0, (process.stderr.columns || 80) - 1);
    process.stderr.write(`\r${line}\x1b[K`);
    this.lineOpen = true;
  }

  readonly warn = (message: string): void => {
    this.clear();
    warn(message);
  };

  /** Removes the live line, before anything else is printed. */
  clear(): void {
    if (this.lineOpen) process.stderr.write('\r\x1b[K');
    this.lineOpen = false;
  }
}
