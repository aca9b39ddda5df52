/**
 * JSON as Julia and Python write it. `JSON.parse` will not do: it refuses `Infinity` and `NaN`,
 * knows no lines, and drops all but the last of two components under one key.
 */
import { InputError } from '../../../support/errors.js';
import { quote } from '../../network/warnings.js';
import { LIMITS, overLimit, TOO_DEEP } from '../../../support/limits.js';

export type Json = number | string | boolean | null | Json[] | JsonObject;

export class JsonObject extends Map<string, Json> {
  constructor(readonly line: number) {
    super();
  }
}

const NUMBER = /-?(?:\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|Inf(?:inity)?)|NaN/y;
const SHARED_KEYS = 1000;
const WORDS = [
  ['true', true],
  ['false', false],
  ['null', null],
] as const;

/** Parses text with `\n` line ends. */
export function parseJson(text: string, file?: string): Json {
  return new JsonParser(text, file).document();
}

class JsonParser {
  private position = 0;
  private line = 1;
  private values = 0;
  private containers = 0;
  /** The same few keys recur in every component; this keeps one copy of each. */
  private readonly keys = new Map<string, string>();

  constructor(
    private readonly text: string,
    private readonly file?: string,
  ) {}

  document(): Json {
    const value = this.value(0);
    return this.peek() === '' ? value : this.unexpected('the end of the file');
  }

  private fail(problem: string): never {
    throw new InputError(problem, { file: this.file, line: this.line });
  }

  private unexpected(wanted: string): never {
    const found = this.text.slice(this.position, this.position + 20).split('\n')[0];
    this.fail(
      `not valid JSON: expected ${wanted}, ${found ? `found ${quote(found)}` : 'but it ends'}`,
    );
  }

  /** The next character that is not blank. */
  private peek(): string {
    for (; ; this.position++) {
      const next = this.text.charAt(this.position);
      if (next === '\n') this.line++;
      else if (next !== ' ' && next !== '\t') return next;
    }
  }

  private accept(symbol: string): boolean {
    if (this.peek() !== symbol) return false;
    this.position++;
    return true;
  }

  private value(depth: number): Json {
    if (depth > LIMITS.nesting) this.fail(TOO_DEEP);
    if (++this.values > LIMITS.values) this.fail(overLimit('values', 'values'));
    if (this.peek() === '"') return this.string();
    if (this.accept('{')) return this.object(depth);
    if (this.accept('[')) {
      const items: Json[] = [];
      this.items(']', () => items.push(this.value(depth + 1)));
      return items;
    }
    NUMBER.lastIndex = this.position;
    if (NUMBER.test(this.text)) {
      const number = this.text.slice(this.position, NUMBER.lastIndex);
      this.position = NUMBER.lastIndex;
      return Number(number.endsWith('f') ? `${number}inity` : number) + 0;
    }
    const [word, value] =
      WORDS.find(([name]) => this.text.startsWith(name, this.position)) ??
      this.unexpected('a value');
    this.position += word.length;
    return value;
  }

  private items(close: string, readItem: () => void): void {
    if (++this.containers > LIMITS.records) this.fail(overLimit('records', 'objects and lists'));
    if (this.accept(close)) return;
    do readItem();
    while (this.accept(','));
    if (!this.accept(close)) this.unexpected(`"," or "${close}"`);
  }

  private object(depth: number): JsonObject {
    const object = new JsonObject(this.line);
    this.items('}', () => {
      const key = this.peek() === '"' ? this.key() : this.unexpected('a key in double quotes');
      if (object.size >= LIMITS.records) this.fail(overLimit('records', 'keys in an object'));
      if (object.has(key)) this.fail(`duplicate key ${quote(key)}`);
      if (!this.accept(':')) this.unexpected('":"');
      object.set(key, this.value(depth + 1));
    });
    return object;
  }

  private key(): string {
    const key = this.string();
    const known = this.keys.get(key);
    if (known === undefined && this.keys.size < SHARED_KEYS && !/^\d/.test(key))
      this.keys.set(key, key);
    return known ?? key;
  }

  private string(): string {
    const { text, position: start } = this;
    let end = start + 1;
    let escaped = false;
    for (; text[end] !== '"'; end++) {
      if (end >= text.length || text[end] === '\n') this.fail('not valid JSON: a text never ends');
      if (text[end] === '\\') [escaped, end] = [true, end + 1];
    }
    this.position = end + 1;
    try {
      return escaped
        ? (JSON.parse(text.slice(start, end + 1)) as string)
        : text.slice(start + 1, end);
    } catch {
      return this.fail(`not valid JSON: a bad escape in ${quote(text.slice(start + 1, end))}`);
    }
  }
}
