/** Errors that name the value at fault in a JSON or YAML file, and its line. */
import { createRequire } from 'node:module';
import type * as Yaml from 'yaml';
import type { core, ZodObject, ZodType } from 'zod';
import { InputError } from './errors.js';
import { nearest } from './nearest.js';
import { requireModule } from './package-files.js';

/** The keys that lead from the top of a document to one value. */
export type Path = readonly PropertyKey[];

/** The parser is slow to load, so a JSON file needs it only for an error. */
export const loadYaml = (): typeof Yaml =>
  createRequire(requireModule('shared/support/document.js', 'reading YAML'))('yaml');

/** The line, from 1, of a character of the text. */
export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}

/** The syntax tree of YAML or JSON text, whose nodes know their offsets. */
export function parseYaml(
  yaml: typeof Yaml,
  text: string,
  file: string,
  schema?: string,
): Yaml.Document {
  const tree = yaml.parseDocument(text, { logLevel: 'error', ...(schema && { schema }) });
  for (const { message, linePos } of tree.errors) {
    const problem = message.split(' at line ')[0];
    throw new InputError(`not valid YAML or JSON: ${problem}`, { file, line: linePos?.[0].line });
  }
  return tree;
}

/** A parsed file that can say on which line a value stands. */
export class SourceDocument {
  constructor(
    readonly value: unknown,
    private readonly text: string,
    readonly file?: string,
  ) {}

  parse<T>(schema: ZodType<T>): T {
    return parseWithSchema(schema, this.value, (path, problem) => this.error(path, problem));
  }

  /** What `check` returns. An `InputError` from it is blamed on the value at `path`. */
  checked<T>(path: Path, check: () => T): T {
    try {
      return check();
    } catch (error) {
      throw error instanceof InputError ? this.error(path, `is invalid: ${error.message}`) : error;
    }
  }

  error(path: Path, problem: string): InputError {
    const keys = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`));
    const subject = keys.join('').replace(/^\./, '') || 'the file';
    return new InputError(`${subject} ${problem}`, { file: this.file, line: this.lineOf(path) });
  }

  /** JSON is YAML, whose parser keeps positions. A missing value gets the line of its parent. */
  private lineOf(path: Path): number | undefined {
    let tree: Yaml.Document;
    try {
      tree = loadYaml().parseDocument(this.text);
    } catch {
      // An application's bundle may lack the parser. The error still names the value.
      return undefined;
    }
    for (let depth = path.length; depth > 0; depth--) {
      const node = tree.getIn(path.slice(0, depth), true) as Yaml.Node | undefined;
      if (node?.range) return lineAt(this.text, node.range[0]);
    }
    return undefined;
  }
}

/** `value` as `schema` reads it, or else the error that `fail` makes of the first fault. */
export function parseWithSchema<T>(
  schema: ZodType<T>,
  value: unknown,
  fail: (path: Path, problem: string) => Error,
): T {
  const parsed = schema.safeParse(value, { error: hintAtField });
  if (parsed.success) return parsed.data;
  const { issues } = parsed.error;
  // A misspelt key also shows as a missing one; the misspelling is the cause.
  const misspelt = issues.find((issue) => issue.code === 'unrecognized_keys');
  if (misspelt) throw fail([...misspelt.path, misspelt.keys[0]], misspelt.message);
  const { path, message } = issues[0];
  if (message.endsWith('received undefined')) throw fail(path, 'is missing');
  throw fail(path, `is invalid: ${message.replace(/^Invalid \w+: /, '')}`);
}

const hintAtField: core.$ZodErrorMap = (issue) => {
  if (issue.code !== 'unrecognized_keys') return undefined;
  const known = Object.keys((issue.inst as ZodObject).shape);
  const closest = nearest(issue.keys[0], known);
  return `is not a known field; ${closest ? `did you mean "${closest}"?` : `choose from ${known.join(', ')}`}`;
};
