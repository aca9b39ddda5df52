/** Where in a file a fault lies. Lines count from 1. */
export interface SourceLocation {
  file?: string;
  line?: number;
}

/**
 * Lets `instanceof` accept the errors of another copy of this class. A user's algorithm imports the
 * library's copy, and may throw its errors to the command's bundle.
 */
export function recognizeCopies(type: { prototype: Error }, name: string): void {
  const mark = Symbol.for(`tieline.${name}`);
  Object.defineProperty(type.prototype, mark, { value: true });
  Object.defineProperty(type, Symbol.hasInstance, {
    value(this: unknown, value: unknown): boolean {
      if (this === type) return mark in Object(value);
      return Function.prototype[Symbol.hasInstance].call(this, value);
    },
  });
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
recognizeCopies(InputError, 'InputError');

/** A server or another party could not be reached, or stopped answering. Exit code 3. */
export class CommunicationError extends Error {
  override readonly name: string = 'CommunicationError';
}
recognizeCopies(CommunicationError, 'CommunicationError');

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
