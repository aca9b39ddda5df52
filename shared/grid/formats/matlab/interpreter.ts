import { InputError } from '../../../support/errors.js';
import { quote } from '../../network/warnings.js';
import { LIMITS, overLimit } from '../../../support/limits.js';
import { BUILTINS } from './builtins.js';
import { remove, select, store, type Subscript } from './indexing.js';
import { applyBinary, cellOf, concatenate, mapElements, range, testElements } from './operators.js';
import type { Expression, Literal, Reference, Statement } from './syntax.js';
import { asMatrix, asNumber, is, isArray, isScalar, MatlabError, scalar, truth } from './values.js';
import { transpose, zeros, type Cell, type Matrix, type Struct, type Value } from './values.js';

/** What the file may call besides MATLAB's own functions: lists of named constants, in order. */
export interface Library {
  /** Each gives its constants as outputs. */
  functions: ReadonlyMap<string, ReadonlyMap<string, number>>;
  /** Each defines its constants as variables. */
  scripts: ReadonlyMap<string, ReadonlyMap<string, number>>;
}

/** One step of the interpreter takes about as long as computing this many array elements. */
const STEP_WORK = 40;

/** Runs the statements and gives the variables that they leave. */
export function runStatements(body: Statement[], library: Library, file?: string): Struct {
  const interpreter = new Interpreter(library);
  try {
    interpreter.run(body);
  } catch (error) {
    if (!(error instanceof MatlabError)) throw error;
    throw new InputError(error.message, { file, line: interpreter.line });
  }
  return interpreter.workspace;
}

function isTrue(value: Value): boolean {
  const { data } = asMatrix(value);
  return data.length > 0 && !data.includes(0);
}

class Interpreter {
  readonly workspace: Struct = { kind: 'struct', fields: new Map() };
  line = 1;
  private work = 0;
  /** What `end` means in the subscript being evaluated. */
  private end?: number;
  /** Arrays that only one variable holds, so that setting an element needs no copy. */
  private unshared = new WeakSet<Matrix | Cell>();

  constructor(private readonly library: Library) {}

  /** Says whether to go on: false after a `return`. */
  run(body: Statement[]): boolean {
    return body.every((statement) => this.execute(statement));
  }

  private readonly charge = (work: number): void => {
    this.work += work;
    if (this.work > LIMITS.work) {
      throw new MatlabError(`the statements compute ${overLimit('work', 'values')}`);
    }
  };

  private execute(statement: Statement): boolean {
    this.line = statement.line;
    this.charge(STEP_WORK);
    switch (statement.kind) {
      case 'return':
        return false;
      case 'assign':
        this.assign(statement.target, statement.value, statement.columnNames);
        return true;
      case 'unpack':
        this.unpack(statement.names, statement.call);
        return true;
      case 'command': {
        const constants = this.library.scripts.get(statement.name);
        if (!constants) throw new MatlabError(`unsupported statement ${quote(statement.name)}`);
        for (const [name, value] of constants) this.set([name], scalar(value));
        return true;
      }
      case 'if': {
        const clause = statement.clauses.find(
          ({ condition }) => condition === undefined || isTrue(this.evaluate(condition)),
        );
        return this.run(clause?.body ?? []);
      }
      case 'for': {
        const values = asMatrix(this.evaluate(statement.values));
        this.unshared = new WeakSet();
        for (let k = 1; k <= values.columns; k++) {
          this.charge(STEP_WORK + values.rows);
          this.set([statement.name], select(values, [undefined, scalar(k)]));
          if (!this.run(statement.body)) return false;
        }
        return true;
      }
    }
  }

  private unpack(names: string[], call: Reference): void {
    const name = call.path.join('.');
    const outputs =
      name === 'size' && names.length === 2
        ? asMatrix(this.evaluate(call)).data
        : this.library.functions.get(name)?.values();
    if (outputs === undefined) throw new MatlabError(`unsupported function ${quote(name)}`);
    const values = [...outputs];
    if (names.length > values.length) {
      throw new MatlabError(`${name} gives ${values.length} values, not ${names.length}`);
    }
    names.forEach((output, k) => this.set([output], scalar(values[k])));
  }

  private assign(target: Reference, expression: Expression, columnNames?: string[]): void {
    const value = this.evaluate(expression);
    const { path, subscripts, braces } = target;
    const mayAlias = !subscripts || braces || !is(value, 'matrix');
    if (mayAlias && !isScalar(value)) this.unshared = new WeakSet();
    if (subscripts === undefined) {
      this.set(path, columnNames && isArray(value) ? { ...value, columnNames } : value);
      return;
    }

    const source = braces || typeof value === 'string' ? cellOf(value) : value;
    const old = this.get(path) ?? zeros(0, 0);
    const cannot = (): MatlabError => new MatlabError(`cannot put this into ${path.join('.')}`);
    if (!isArray(old) || !isArray(source)) throw cannot();
    const indices = this.subscripts(subscripts, old);
    if (!braces && expression.kind === 'literal' && expression.numbers.length === 0) {
      this.charge(old.data.length);
      this.set(path, remove(old, indices));
      return;
    }

    let array = old;
    if (old.kind !== source.kind) {
      if (old.data.length > 0) throw cannot();
      array = { ...source, rows: 0, columns: 0, data: source.data.slice(0, 0) } as Matrix | Cell;
    } else if (!this.unshared.has(old) || old.data.length === 1 || old === source) {
      array = { ...old, data: old.data.slice() } as Matrix | Cell;
    }
    const result = store(array, indices, source, this.charge);
    if (is(result, 'matrix') && is(source, 'matrix') && !source.logical) result.logical = false;
    // A plain copy is far cheaper than computing each element.
    if (result !== old) this.charge(result.data.length / (result === array ? 8 : 1));
    this.unshared.add(result);
    this.set(path, result);
  }

  private get(path: string[]): Value | undefined {
    let value: Value | undefined = this.workspace;
    for (const name of path) value = is(value, 'struct') ? value.fields.get(name) : undefined;
    return value;
  }

  /** Copies each structure on the path, since another variable may hold it too. */
  private set(path: string[], value: Value): void {
    let { fields } = this.workspace;
    for (const name of path.slice(0, -1)) {
      const inner = fields.get(name);
      const isEmpty = inner === undefined || (is(inner, 'matrix') && inner.data.length === 0);
      if (!isEmpty && !is(inner, 'struct')) throw new MatlabError(`${name} is not a structure`);
      const copy = new Map(is(inner, 'struct') ? inner.fields : []);
      this.charge(4 * copy.size);
      fields.set(name, { kind: 'struct', fields: copy });
      fields = copy;
    }
    this.charge(STEP_WORK);
    fields.set(path[path.length - 1], value);
  }

  private evaluate(expression: Expression): Value {
    this.charge(STEP_WORK);
    switch (expression.kind) {
      case 'number':
        return scalar(expression.value);
      case 'string':
        return expression.value;
      case 'all':
        throw new MatlabError('a lone ":" makes sense only as a subscript');
      case 'reference':
        return this.reference(expression);
      case 'literal':
        return this.literal(expression);
      case 'range': {
        const parts = expression.parts.map((part) => asNumber(this.evaluate(part)));
        const step = parts.length === 3 ? parts[1] : 1;
        return this.charged(range(parts[0], step, parts[parts.length - 1]));
      }
      case 'unary': {
        const { operator } = expression;
        const value = this.charged(this.evaluate(expression.operand));
        if (operator === "'") return transpose(is(value, 'cell') ? value : asMatrix(value));
        if (operator === '-') return mapElements(asMatrix(value), (x) => -x);
        if (operator === '+') return mapElements(asMatrix(value), (x) => x);
        return testElements(asMatrix(value), (x) => x === 0);
      }
      case 'chain':
        return expression.rest.reduce(
          (left, { operator, operand }) => this.binary(operator, asMatrix(left), operand),
          this.evaluate(expression.first),
        );
    }
  }

  private charged<T extends Value>(value: T): T {
    if (typeof value === 'string') this.charge(value.length);
    else if (isArray(value)) this.charge(Math.max(value.data.length, value.rows, value.columns));
    return value;
  }

  private binary(operator: string, left: Matrix, right: Expression): Matrix {
    if (operator !== '&&' && operator !== '||') {
      return this.charged(applyBinary(operator, left, asMatrix(this.evaluate(right))));
    }
    const decided = isTrue(left) === (operator === '||');
    return truth(isTrue(this.charged(decided ? left : this.evaluate(right))));
  }

  private reference({ path, subscripts, braces }: Reference): Value {
    const value = this.get(path);
    if (value === undefined) return this.call(path.join('.'), subscripts ?? []);
    if (subscripts === undefined) return value;
    if (!isArray(value)) throw new MatlabError(`${path.join('.')} takes no subscripts`);
    const part = this.charged(select(value, this.subscripts(subscripts, value)));
    if (!braces) return part;
    if (part.kind === 'cell' && part.data.length === 1) return part.data[0];
    throw new MatlabError('"{}" must pick one element of a cell array');
  }

  private call(name: string, args: Expression[]): Value {
    if (name === 'end' && this.end !== undefined) return scalar(this.end);
    const builtin = BUILTINS.get(name);
    if (!builtin) {
      throw new MatlabError(`${quote(name)} is neither a variable nor a supported function`);
    }
    if (args.length < builtin.arity[0] || args.length > builtin.arity[1]) {
      throw new MatlabError(`${name} with ${args.length} arguments is not supported`);
    }
    const values = args.map((arg) => this.evaluate(arg));
    if (!['size', 'numel', 'length', 'isempty'].includes(name)) values.forEach(this.charged, this);
    return this.charged(builtin.call(values));
  }

  private subscripts(expressions: Expression[], array: Matrix | Cell): Subscript[] {
    const outer = this.end;
    const extents = expressions.length === 1 ? [array.data.length] : [array.rows, array.columns];
    const subscripts = expressions.map((expression, k) => {
      this.end = extents[k];
      if (expression.kind !== 'all') return this.charged(asMatrix(this.evaluate(expression)));
      this.charge(extents[k] ?? 0);
      return undefined;
    });
    this.end = outer;
    return subscripts;
  }

  private literal(literal: Literal): Value {
    const { braces, rowEnds, lines } = literal;
    const statementLine = this.line;
    const numbers = literal.expressions.size > 0 ? literal.numbers.slice() : literal.numbers;
    this.charge(numbers.length);
    const others = new Map<number, Value>();
    let row = 0;
    for (const [position, expression] of literal.expressions) {
      while (position >= rowEnds[row]) row++;
      this.line = lines[row];
      const value = this.evaluate(expression);
      if (isScalar(value) && !value.logical) numbers[position] = value.data[0];
      else others.set(position, braces ? value : this.charged(value));
    }
    this.line = statementLine;
    if (braces || others.size > 0) this.charge(STEP_WORK * numbers.length);
    const elements = (start: number, end: number): Value[] =>
      Array.from(numbers.subarray(start, end), (x, k) => others.get(start + k) ?? scalar(x));

    if (!braces && others.size > 0) {
      const rows = rowEnds.map((end, k) => {
        this.line = lines[k];
        return concatenate(elements(rowEnds[k - 1] ?? 0, end), 'across');
      });
      this.line = statementLine;
      const joined = concatenate(rows, 'down');
      return isArray(joined) && joined.rows === lines.length ? { ...joined, lines } : joined;
    }
    const shape = { rows: rowEnds.length, columns: this.commonWidth(literal), lines };
    if (braces) return { kind: 'cell', ...shape, data: elements(0, numbers.length) };
    return { kind: 'matrix', ...shape, data: numbers };
  }

  /** The number of elements in each row. A fault points at the row that is the odd one out. */
  private commonWidth({ rowEnds, lines }: Literal): number {
    const width = (row: number): number => rowEnds[row] - (rowEnds[row - 1] ?? 0);
    const differing = rowEnds.findIndex((_, row) => width(row) !== rowEnds[0]);
    if (differing < 0) return rowEnds[0] ?? 0;
    const [odd, usual] = differing === 1 && width(1) === width(2) ? [0, 1] : [differing, 0];
    this.line = lines[odd];
    throw new MatlabError(
      `this row has ${width(odd)} values, but the row on line ${lines[usual]} has ${width(usual)}`,
    );
  }
}
