import { locate, type Warn } from '../../support/errors.js';

const NAMED_PER_WARNING = 12;

/** A piece of a file, short and harmless enough to show in a message. */
export function quote(text: string): string {
  const shown = text.length > 40 ? `${text.slice(0, 40)}…` : text;
  return `"${shown.replace(/\p{C}/gu, '\ufffd')}"`;
}

/** `a, b, c and 5 more`. */
export function listSome(items: readonly (string | number)[]): string {
  const shown = items.slice(0, NAMED_PER_WARNING).join(', ');
  const rest = items.length - NAMED_PER_WARNING;
  return rest > 0 ? `${shown} and ${rest} more` : shown;
}

/** Gathers repairs and omissions, so that each kind makes one warning naming its components. */
export class Warnings {
  private readonly subjects = new Map<string, Set<string>>();

  add(problem: string, subject?: string): void {
    const subjects = this.subjects.get(problem) ?? new Set();
    this.subjects.set(problem, subject === undefined ? subjects : subjects.add(subject));
  }

  report({ file, warn }: { file?: string; warn?: Warn }): void {
    for (const [problem, subjects] of this.subjects) {
      const message = subjects.size === 0 ? problem : `${problem}: ${listSome([...subjects])}`;
      warn?.(locate(message, { file }));
    }
    this.subjects.clear();
  }
}
