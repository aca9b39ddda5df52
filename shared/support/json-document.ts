/** Reading and writing the JSON files that people open in an editor. */
import { createRequire } from 'node:module';
import type * as Yaml from 'yaml';
import type { core, ZodObject, ZodType } from 'zod';
import { InputError, messageOf } from './errors.js';
import { nearest } from './nearest.js';

/** The keys that lead from the top of a document to one value. */
export type Path = readonly PropertyKey[];

/** A parsed file that can say on which line a value stands. */
export class JsonDocument {
  readonly value: unknown;

  constructor(
    private readonly text: string,
    private readonly file?: string,
  ) {
    const body = text.replace(/^\uFEFF/, ' ');
    try {
      this.value = JSON.parse(body);
    } catch (cause) {
      const line = lineOfSyntaxError(body, messageOf(cause));
      const problem = messageOf(cause).split(/, (?:\.\.\.)?"| in JSON at /)[0];
      throw new InputError(`not valid JSON: ${problem}`, { file, line, cause });
    }
  }

  /** Throws unless the file says that it is `format`, in a version up to `version`. */
  checkFormat(format: string, version: number): void {
    const header: Record<string, unknown> = Object(this.value);
    if (header.format !== format) {
      const found =
        typeof header.format === 'string' ? `, but this is a ${header.format} file` : '';
      throw new InputError(`expected a ${format} file${found}`, { file: this.file });
    }
    const found = header.format_version;
    if (typeof found !== 'number' || !Number.isInteger(found) || found < 1) {
      throw this.error(['format_version'], 'must be a whole number from 1');
    }
    if (found > version) throw this.error(['format_version'], tooNew(found, version));
  }

  parse<T>(schema: ZodType<T>): T {
    return parseWithSchema(schema, this.value, (path, problem) => this.error(path, problem));
  }

  error(path: Path, problem: string): InputError {
    return errorAt(this.text, this.file, path, problem);
  }
}

export function tooNew(version: number, newest: number): string {
  return `is ${version}, but this tieline reads up to ${newest}; upgrade tieline`;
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

/** An error about the value at `path` in JSON or YAML `text`, with its line. */
export function errorAt(
  text: string,
  file: string | undefined,
  path: Path,
  problem: string,
): InputError {
  const keys = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`));
  const subject = keys.join('').replace(/^\./, '') || 'the file';
  return new InputError(`${subject} ${problem}`, { file, line: lineOfValue(text, path) });
}

/** JSON with one line for each top-level field and for each row of a top-level table. */
export function formatTables(document: Record<string, unknown>): string {
  const fields = Object.entries(document).map(([key, value]) => {
    const isTable = Array.isArray(value) && typeof value[0] === 'object';
    const text = isTable ? `[\n    ${value.map(oneLine).join(',\n    ')}\n  ]` : oneLine(value);
    return `  ${JSON.stringify(key)}: ${text}`;
  });
  return `{\n${fields.join(',\n')}\n}\n`;
}

/** Numbers come back bit for bit, −0 included. An infinite one becomes null. */
function oneLine(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(oneLine).join(', ')}]`;
  if (typeof value === 'object' && value !== null) {
    const fields = Object.entries(value).filter(([, field]) => field !== undefined);
    return `{ ${fields.map(([key, field]) => `${JSON.stringify(key)}: ${oneLine(field)}`).join(', ')} }`;
  }
  return Object.is(value, -0) ? '-0' : JSON.stringify(value);
}

/** JSON is YAML, whose parser keeps positions. It is slow to load, so only errors use it. */
function lineOfValue(text: string, path: Path): number | undefined {
  const yaml: typeof Yaml = createRequire(import.meta.url)('yaml');
  const document = yaml.parseDocument(text);
  for (let depth = path.length; depth > 0; depth--) {
    const node = document.getIn(path.slice(0, depth), true) as Yaml.Node | undefined;
    if (node?.range) return lineAt(text, node.range[0]);
  }
  return undefined;
}

function lineOfSyntaxError(text: string, message: string): number {
  const position = /at position (\d+)/.exec(message)?.[1];
  if (position !== undefined) return lineAt(text, Number(position));
  // V8 gives no position for a stray token. It ends the shortest start of the text that has one.
  let [clean, faulty] = [0, text.length];
  while (faulty - clean > 1) {
    const middle = (clean + faulty) >> 1;
    if (hasStrayToken(text.slice(0, middle))) faulty = middle;
    else clean = middle;
  }
  return lineAt(text, clean);
}

function hasStrayToken(text: string): boolean {
  try {
    JSON.parse(text);
    return false;
  } catch (error) {
    return messageOf(error).startsWith('Unexpected token');
  }
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}
