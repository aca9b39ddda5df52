import { quote } from '../../network/warnings.js';
import { ExpressionParser } from './expression-parser.js';
import type { Program, Statement } from './syntax.js';

const BLOCK_ENDS = ['end', 'endif', 'endfor', 'endfunction', 'else', 'elseif', 'function'];

/** Parses one function or a script. Anything outside the subset is an error with its line. */
export function parseProgram(text: string, file?: string): Program {
  return new StatementParser(text, file).program();
}

class StatementParser extends ExpressionParser {
  program(): Program {
    this.skipSeparators();
    const header = this.acceptWord('function') ? this.header() : undefined;
    const body = this.block();
    if (header && (this.acceptWord('end') || this.acceptWord('endfunction'))) this.skipSeparators();
    if (this.token.text === 'function') this.fail('a case file may hold only one function');
    if (!this.atEnd()) this.unexpected('a statement');
    return { header, body };
  }

  private acceptWord(word: string): boolean {
    return this.accept(word, 'name');
  }

  private atSeparator(): boolean {
    return this.at('\n') || this.at(';') || this.at(',');
  }

  private skipSeparators(): void {
    while (this.atSeparator()) this.advance();
  }

  private header(): Program['header'] {
    const outputs = this.accept('[') ? this.names() : [this.expectName()];
    this.expect('=');
    // Exporters put the file's name here, even one such as `14-bus` that MATLAB would refuse.
    let name = '';
    while (!this.atSeparator() && !this.at('(') && !this.atEnd()) {
      if (this.at('=')) this.unexpected('the end of the line');
      name += this.advance().text;
    }
    if (this.accept('(')) this.names(')');
    return { name, outputs };
  }

  private names(close = ']'): string[] {
    const names: string[] = [];
    while (!this.accept(close)) {
      names.push(this.accept('~') ? '~' : this.expectName());
      this.accept(',');
    }
    return names;
  }

  private block(): Statement[] {
    const statements: Statement[] = [];
    const ended = (): boolean =>
      this.atEnd() || (this.token.kind === 'name' && BLOCK_ENDS.includes(this.token.text));
    for (this.skipSeparators(); !ended(); this.skipSeparators()) {
      statements.push(this.statement());
      if (!this.atSeparator() && !ended()) this.unexpected('the end of the statement');
    }
    return statements;
  }

  private statement(): Statement {
    const { line } = this.token;
    const { columnNames } = this;
    this.columnNames = undefined;
    if (this.acceptWord('return')) return { kind: 'return', line };
    if (this.acceptWord('if')) return this.nested(() => this.conditional(line));
    if (this.acceptWord('for')) return this.nested(() => this.loop(line));
    if (this.accept('[')) {
      const names = this.names();
      this.expect('=');
      return { kind: 'unpack', line, names, call: this.reference() };
    }

    if (this.token.kind !== 'name') this.unexpected('a statement');
    const target = this.reference();
    if (this.accept('=')) {
      return { kind: 'assign', line, target, value: this.expression(), columnNames };
    }
    const name = target.path.join('.');
    if (target.subscripts?.length || !(this.atSeparator() || this.atEnd())) {
      this.fail(`unsupported statement starting with ${quote(name)}`, line);
    }
    return { kind: 'command', line, name };
  }

  private conditional(line: number): Statement {
    const clauses = [];
    do clauses.push({ condition: this.expression(), body: this.block() });
    while (this.acceptWord('elseif'));
    if (this.acceptWord('else')) clauses.push({ body: this.block() });
    this.expectEnd('if', line);
    return { kind: 'if', line, clauses };
  }

  private loop(line: number): Statement {
    const name = this.expectName();
    this.expect('=');
    const values = this.expression();
    const body = this.block();
    this.expectEnd('for', line);
    return { kind: 'for', line, name, values, body };
  }

  private expectEnd(keyword: string, line: number): void {
    if (this.acceptWord('end') || this.acceptWord(`end${keyword}`)) return;
    this.fail(`"${keyword}" is never closed by "end"`, line);
  }
}
