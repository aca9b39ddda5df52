/** Where in a file a fault lies. Lines count from 1. */
export interface SourceLocation {
  file?: string;
  line?: number;
}

/** Bad input or usage. The command exits with code 2. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
  readonly file?: string;
  readonly line?: number;

  /** `problem` names the cause and, where there is one, the remedy. */
  constructor(problem: string, where: SourceLocation & ErrorOptions = {}) {
    super(locate(problem, where), 'cause' in where ? { cause: where.cause } : undefined);
    this.file = where.file;
    this.line = where.line;
  }
}

/** The problem needs more memory or address space than it can have. The message has the remedy. */
export class MemoryError extends InputError {
  override readonly name: string = 'MemoryError';

  constructor(problem: string, options?: ErrorOptions) {
    super(OUT_OF_MEMORY + problem, options);
  }
}

/** Starts each `MemoryError`'s message, by which it is known after it has crossed a transport. */
export const OUT_OF_MEMORY = 'out of memory: ';

/** A server or another party could not be reached, or stopped answering. Exit code 3. */
export class CommunicationError extends Error {
  override readonly name: string = 'CommunicationError';
}

/** Receives each repair, assumption or omission that the user should know of. */
export type Warn = (message: string) => void;

/** Prefixes a message with `file:line: `, as far as those are known. */
export function locate(message: string, { file, line }: SourceLocation): string {
  if (file === undefined) return line === undefined ? message : `line ${line}: ${message}`;
  return line === undefined ? `${file}: ${message}` : `${file}:${line}: ${message}`;
}

/** The message of anything thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
