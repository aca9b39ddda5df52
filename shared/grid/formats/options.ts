import type { Warn } from '../../support/errors.js';

export interface ParseOptions {
  /** The name that errors and warnings give the input. */
  file?: string;
  warn?: Warn;
}

export interface WriteOptions {
  /** Told of all that the format cannot keep. */
  warn?: Warn;
}
