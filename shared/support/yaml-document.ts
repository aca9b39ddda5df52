import { isUtf8 } from 'node:buffer';
import { parse, YAMLParseError } from 'yaml';
import type { ZodType } from 'zod';
import { InputError, messageOf } from './errors.js';
import { decodeText, normalizeText } from './encoding.js';
import { readBytes } from './source.js';
import { errorAt, parseWithSchema, type Path } from './json-document.js';

/** A YAML or JSON file that a person wrote, which can say on which line a value stands. */
export class YamlDocument {
  readonly value: unknown;

  static async read(file: string): Promise<YamlDocument> {
    const bytes = await readBytes(file);
    // Both formats are Unicode. Zero bytes mean UTF-16; any other code page would be a guess.
    if (!isUtf8(bytes) && !bytes.includes(0)) {
      const line =
        bytes
          .toString()
          .split('\n')
          .findIndex((text) => text.includes('\ufffd')) + 1;
      throw new InputError('this line is not in UTF-8; save the file as UTF-8', { file, line });
    }
    return new YamlDocument(normalizeText(decodeText(bytes)), file);
  }

  private constructor(
    private readonly text: string,
    readonly file: string,
  ) {
    try {
      this.value = parse(text, { logLevel: 'error' });
    } catch (cause) {
      const line = cause instanceof YAMLParseError ? cause.linePos?.[0].line : undefined;
      const problem = messageOf(cause).split(' at line ')[0];
      throw new InputError(`not valid YAML or JSON: ${problem}`, { file, line, cause });
    }
    if (this.value === null) throw new InputError('the file is empty', { file });
  }

  parse<T>(schema: ZodType<T>): T {
    return parseWithSchema(schema, this.value, (path, problem) => this.error(path, problem));
  }

  /** What `check` gives. An `InputError` from it is laid at the value that `path` leads to. */
  checked<T>(path: Path, check: () => T): T {
    try {
      return check();
    } catch (error) {
      throw error instanceof InputError ? this.error(path, `is invalid: ${error.message}`) : error;
    }
  }

  error(path: Path, problem: string): InputError {
    return errorAt(this.text, this.file, path, problem);
  }
}
