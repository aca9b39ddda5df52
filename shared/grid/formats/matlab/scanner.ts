import { InputError } from '../../../support/errors.js';
import { quote } from '../../network/warnings.js';
import { LIMITS, overLimit } from '../../../support/limits.js';

export interface Token {
  /** The `text` of a symbol is the symbol; a line end is the symbol `\n`. */
  kind: 'number' | 'name' | 'string' | 'symbol' | 'end of file';
  text: string;
  start: number;
  line: number;
  /** Inside brackets, a space can separate elements: `[1 -2]` has two, `[1 - 2]` has one. */
  spaceBefore: boolean;
}

const NUMBER = /(?:\d+(?:\.(?![*/^']|\.\.)\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?/y;
const NAME = /[A-Za-z]\w*/y;
const SYMBOL = /\.[*/^']|[<>=~!]=|&&|\|\||[-+*/^<>=~!&|:,;.()[\]{}'\n]/y;
const BLANKS = /[ \t\f\v\u00a0]+/y;
const BLOCK_MARK = /^[ \t]*[%#]([{}])[ \t]*$/gm;
const COLUMN_NAMES = '%column_names%';

const [TAB, SPACE, PLUS, COMMA, MINUS, DOT, ZERO, NINE] = [...'\t +,-.09'].map((c) =>
  c.charCodeAt(0),
);
/** By character code: whether it ends an element of a matrix. */
const ENDS_ELEMENT = Uint8Array.from({ length: 128 }, (_, code) =>
  Number(',;\n]}%'.includes(String.fromCharCode(code))),
);
/** Up to this many digits, a whole number and a power of ten are exact, so their ratio rounds right. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, k) => Number(`1e${k}`));

/** A growing list of doubles. */
export class NumberList {
  data = new Float64Array(4);
  length = 0;

  push(value: number): void {
    if (this.length === this.data.length) {
      const larger = new Float64Array(2 * this.length);
      larger.set(this.data);
      this.data = larger;
    }
    this.data[this.length++] = value;
  }
}

/** Cuts MATLAB text, with `\n` line ends, into tokens. It drops comments and continuations. */
export class Scanner {
  token: Token = { kind: 'symbol', text: '\n', start: 0, line: 1, spaceBefore: false };
  /** From the latest `%column_names%` comment, until the parser takes them. */
  columnNames?: string[];
  private position = 0;
  private line = 1;
  private tokens = 0;

  constructor(
    private readonly text: string,
    private readonly file?: string,
  ) {
    this.advance();
  }

  fail(problem: string, line = this.token.line): never {
    throw new InputError(problem, { file: this.file, line });
  }

  /** Whether a blank follows the current token. */
  get spaceAfter(): boolean {
    return /\s/.test(this.text.charAt(this.position));
  }

  /** Moves to the next token and gives the one that it leaves. */
  advance(): Token {
    if (++this.tokens > LIMITS.tokens) this.fail(overLimit('tokens', 'tokens'));
    const previous = this.token;
    const spaceBefore = this.skipBlanks();
    const { position: start, line } = this;
    const first = this.text.charAt(start);
    let kind: Token['kind'] = 'symbol';
    let text: string | undefined;
    if (first === ';' || first === '\n') {
      text = first;
      this.position++;
      if (first === '\n') this.line++;
    } else if (first === '') {
      [kind, text] = ['end of file', ''];
    } else if (first === '"' || (first === "'" && (spaceBefore || !endsValue(previous)))) {
      [kind, text] = ['string', this.readString(first)];
    } else if ((text = this.match(NUMBER)) !== undefined) {
      kind = 'number';
    } else if ((text = this.match(NAME)) !== undefined) {
      kind = 'name';
    } else {
      text = this.match(SYMBOL) ?? this.fail(`unexpected character ${quote(first)}`, line);
    }
    this.token = { kind, text, start, line, spaceBefore };
    return previous;
  }

  /**
   * The fast path inside brackets. From the current token on, it takes each plain decimal that is
   * certainly a whole element, and stops at anything else. Says whether it took any.
   */
  readPlainNumbers(into: NumberList): boolean {
    const { text } = this;
    const before = into.length;
    let next = this.token.start;
    while (into.length <= LIMITS.values) {
      let k = next;
      let code = text.charCodeAt(k);
      const negative = code === MINUS;
      if (negative) code = text.charCodeAt(++k);
      let mantissa = 0;
      let digits = 0;
      let point = -1;
      for (; ; code = text.charCodeAt(++k)) {
        if (code >= ZERO && code <= NINE) {
          mantissa = mantissa * 10 + (code - ZERO);
          digits++;
        } else if (code === DOT && point < 0) point = digits;
        else break;
      }
      if (digits === 0) break;

      const end = k;
      while (code === SPACE || code === TAB) code = text.charCodeAt(++k);
      const lead = code === MINUS || code === PLUS ? text.charCodeAt(k + 1) : code;
      if (!(ENDS_ELEMENT[code] === 1 || (k > end && lead >= ZERO && lead <= NINE))) break;

      if (digits > EXACT_DIGITS) into.push(Number(text.slice(next, end)));
      else
        into.push(
          (negative ? 0 - mantissa : mantissa) / POWERS_OF_TEN[point < 0 ? 0 : digits - point],
        );
      this.position = end;
      if (code === COMMA) {
        do code = text.charCodeAt(++k);
        while (code === SPACE || code === TAB);
      }
      next = k;
    }
    if (into.length > LIMITS.values) this.fail(overLimit('values', 'values in one array'));
    if (into.length === before) return false;
    this.advance();
    return true;
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.position;
    if (!pattern.test(this.text)) return undefined;
    const matched = this.text.slice(this.position, pattern.lastIndex);
    this.position = pattern.lastIndex;
    return matched;
  }

  private endOfLine(): number {
    const end = this.text.indexOf('\n', this.position);
    return end < 0 ? this.text.length : end;
  }

  private skipBlanks(): boolean {
    const start = this.position;
    for (;;) {
      const first = this.text.charAt(this.position);
      if (first === ' ' || first === '\t') this.position++;
      else if (first === ';' || first === '\n') break;
      else if (first === '%' || first === '#') this.skipComment();
      else if (this.text.startsWith('...', this.position)) {
        this.position = Math.min(this.endOfLine() + 1, this.text.length);
        this.line++;
      } else if (this.match(BLANKS) === undefined) break;
    }
    return this.position > start;
  }

  /** A comment on a line of its own takes its line end along, so it cannot cut a continued row. */
  private skipComment(): void {
    const { text, position } = this;
    let lineStart = position;
    while (text[lineStart - 1] === ' ' || text[lineStart - 1] === '\t') lineStart--;
    const alone = lineStart === 0 || text[lineStart - 1] === '\n';
    this.position = this.endOfLine();
    if (text.startsWith(COLUMN_NAMES, position)) {
      const names = text.slice(position + COLUMN_NAMES.length, this.position);
      this.columnNames = names.split(/[\s,]+/).filter((name) => name !== '');
    }
    if (!alone) return;
    if (text[position + 1] === '{' && text.slice(position + 2, this.position).trim() === '') {
      this.skipBlockComment();
    }
    if (this.position < text.length) {
      this.position++;
      this.line++;
    }
  }

  private skipBlockComment(): void {
    BLOCK_MARK.lastIndex = this.position;
    for (let depth = 1; depth > 0;) {
      const mark = BLOCK_MARK.exec(this.text);
      if (mark === null) this.fail('the block comment is never closed by "%}"', this.line);
      depth += mark[1] === '{' ? 1 : -1;
    }
    for (; this.position < BLOCK_MARK.lastIndex; this.position++) {
      if (this.text[this.position] === '\n') this.line++;
    }
  }

  private readString(mark: string): string {
    const { text } = this;
    let end = this.position + 1;
    for (; text[end] !== mark || text[end + 1] === mark; end += text[end] === mark ? 2 : 1) {
      if (end >= text.length || text[end] === '\n') {
        this.fail(`the text is never closed by ${mark}`, this.line);
      }
    }
    const content = text.slice(this.position + 1, end);
    this.position = end + 1;
    return content.replaceAll(mark + mark, mark);
  }
}

/** After such a token, `'` transposes instead of opening a string. */
function endsValue({ kind, text }: Token): boolean {
  return kind === 'symbol' ? [')', ']', '}', "'", ".'"].includes(text) : true;
}
