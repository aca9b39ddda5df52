import { quote } from '../../network/warnings.js';
import { LIMITS, TOO_DEEP } from '../../../support/limits.js';
import { NumberList, Scanner, type Token } from './scanner.js';
import type { Expression, Literal, Reference } from './syntax.js';

/** Binary operators, loosest first. Signs bind tighter than these, and powers tighter still. */
const PRECEDENCE = [
  ['||'],
  ['&&'],
  ['|'],
  ['&'],
  ['<', '<=', '>', '>=', '==', '~=', '!='],
  [':'],
  ['+', '-'],
  ['*', '/', '.*', './'],
];
const LEVEL = new Map(PRECEDENCE.flatMap((group, level) => group.map((op) => [op, level])));
const SIGNS = ['-', '+', '~', '!'];

/** Recursive descent over MATLAB's expressions. */
export class ExpressionParser extends Scanner {
  private depth = 0;
  /** Directly inside `[]` or `{}`, where spaces separate elements. */
  private inBrackets = false;

  at(symbol: string): boolean {
    return this.token.text === symbol && this.token.kind === 'symbol';
  }

  atEnd(): boolean {
    return this.token.kind === 'end of file';
  }

  /** Passes over the symbol, or the keyword, if it comes next. */
  accept(text: string, kind: Token['kind'] = 'symbol'): boolean {
    if (this.token.text !== text || this.token.kind !== kind) return false;
    this.advance();
    return true;
  }

  expect(symbol: string): void {
    if (!this.accept(symbol)) this.unexpected(`"${symbol}"`);
  }

  expectName(): string {
    return this.token.kind === 'name' ? this.advance().text : this.unexpected('a name');
  }

  unexpected(wanted: string): never {
    const { kind, text } = this.token;
    if (kind === 'end of file') this.fail(`expected ${wanted}, but the file ends`);
    this.fail(`expected ${wanted}, found ${this.at('\n') ? 'the end of the line' : quote(text)}`);
  }

  nested<T>(parse: () => T, inBrackets = this.inBrackets): T {
    if (++this.depth > LIMITS.nesting) this.fail(TOO_DEEP);
    const outer = this.inBrackets;
    this.inBrackets = inBrackets;
    const result = parse();
    this.inBrackets = outer;
    this.depth--;
    return result;
  }

  expression(loosest = 0): Expression {
    let first = this.signed(() => this.power());
    for (let level = this.operatorLevel(); level >= loosest; level = this.operatorLevel()) {
      const rest = [];
      while (this.operatorLevel() === level) {
        rest.push({ operator: this.advance().text, operand: this.expression(level + 1) });
      }
      if (rest[0].operator !== ':') first = { kind: 'chain', first, rest };
      else if (rest.length > 2) this.fail('a range has at most three parts');
      else first = { kind: 'range', parts: [first, ...rest.map((part) => part.operand)] };
    }
    return first;
  }

  reference(): Reference {
    const path = [this.expectName()];
    while (this.continues('.')) {
      if (path.length > LIMITS.nesting) this.fail(TOO_DEEP);
      this.advance();
      path.push(this.expectName());
    }
    const braces = this.continues('{');
    if (!braces && !this.continues('(')) return { kind: 'reference', path };
    this.advance();
    const subscripts = this.nested(() => this.subscripts(braces ? '}' : ')'), false);
    return { kind: 'reference', path, subscripts, braces };
  }

  /** Whether the symbol comes next and belongs to the same element. */
  private continues(symbol: string): boolean {
    return this.at(symbol) && !(this.inBrackets && this.token.spaceBefore);
  }

  /** The precedence of the binary operator that comes next, or -1. */
  private operatorLevel(): number {
    const { kind, text, spaceBefore } = this.token;
    if (kind !== 'symbol') return -1;
    if (this.inBrackets && spaceBefore && SIGNS.includes(text) && !this.spaceAfter) return -1;
    return LEVEL.get(text) ?? -1;
  }

  private signed(operand: () => Expression): Expression {
    if (this.token.kind !== 'symbol' || !SIGNS.includes(this.token.text)) return operand();
    const operator = this.advance().text;
    const inner = this.nested(() => this.signed(operand));
    if (operator === '-' && inner.kind === 'number') return { kind: 'number', value: -inner.value };
    return { kind: 'unary', operator, operand: inner };
  }

  private power(): Expression {
    let first = this.primary();
    for (let count = 0; this.at("'") || this.at(".'") || this.at('^') || this.at('.^'); count++) {
      if (count > LIMITS.nesting) this.fail(TOO_DEEP);
      const operator = this.advance().text;
      first = operator.endsWith("'")
        ? { kind: 'unary', operator: "'", operand: first }
        : {
            kind: 'chain',
            first,
            rest: [{ operator, operand: this.signed(() => this.primary()) }],
          };
    }
    return first;
  }

  private primary(): Expression {
    const { kind } = this.token;
    if (kind === 'number') return { kind, value: Number(this.advance().text.replace(/d/i, 'e')) };
    if (kind === 'string') return { kind, value: this.advance().text };
    if (kind === 'name') return this.reference();
    if (this.at('[') || this.at('{')) return this.nested(() => this.literal(), true);
    if (!this.accept('(')) this.unexpected('a value');
    const inner = this.nested(() => this.expression(), false);
    this.expect(')');
    return inner;
  }

  private subscripts(close: string): Expression[] {
    const subscripts: Expression[] = [];
    if (this.accept(close)) return subscripts;
    do subscripts.push(this.accept(':') ? { kind: 'all' } : this.expression());
    while (this.accept(','));
    this.expect(close);
    return subscripts;
  }

  private literal(): Literal {
    const opening = this.advance();
    const close = opening.text === '{' ? '}' : ']';
    const numbers = new NumberList();
    const expressions = new Map<number, Expression>();
    const rowEnds: number[] = [];
    const lines: number[] = [];
    const atRowEnd = (): boolean => this.at(';') || this.at('\n') || this.at(close);

    while (!this.accept(close)) {
      if (this.accept(';') || this.accept('\n')) continue;
      lines.push(this.token.line);
      do {
        if (this.atEnd() || this.at('=')) {
          this.fail(`"${opening.text}" is never closed by "${close}"`, opening.line);
        }
        if (!this.readPlainNumbers(numbers)) {
          const element = this.expression();
          if (element.kind !== 'number') expressions.set(numbers.length, element);
          numbers.push(element.kind === 'number' ? element.value : NaN);
        }
        const separated = this.accept(',') || this.token.spaceBefore || this.atEnd();
        if (!separated && !atRowEnd()) this.unexpected(`a space, ",", ";" or "${close}"`);
      } while (!atRowEnd());
      rowEnds.push(numbers.length);
    }
    const used = numbers.data.subarray(0, numbers.length);
    return { kind: 'literal', braces: close === '}', numbers: used, expressions, rowEnds, lines };
  }
}
