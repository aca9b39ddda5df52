/** Reading and writing the JSON files that people open in an editor. */
import { lineAt, SourceDocument } from './document.js';
import { InputError, messageOf } from './errors.js';

export class JsonDocument extends SourceDocument {
  constructor(text: string, file?: string) {
    const body = text.replace(/^\uFEFF/, ' ');
    let value: unknown;
    try {
      value = JSON.parse(body);
    } catch (cause) {
      const line = lineOfSyntaxError(body, messageOf(cause));
      const problem = messageOf(cause).split(/, (?:\.\.\.)?"| in JSON at /)[0];
      throw new InputError(`not valid JSON: ${problem}`, { file, line, cause });
    }
    super(value, text, file);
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
}

export function tooNew(version: number, newest: number): string {
  return `is ${version}, but this tieline reads up to ${newest}; upgrade tieline`;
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
