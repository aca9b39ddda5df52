export type Expression =
  | { kind: 'number'; value: number }
  | { kind: 'string'; value: string }
  /** A lone `:` as a subscript. */
  | { kind: 'all' }
  | Reference
  | Literal
  | { kind: 'unary'; operator: string; operand: Expression }
  /** Operators of one precedence, applied from the left. Flat, so that its length costs no depth. */
  | { kind: 'chain'; first: Expression; rest: { operator: string; operand: Expression }[] }
  | { kind: 'range'; parts: Expression[] };

/** `name.field.field(subscripts)`: a variable, a part of one, or a call. */
export interface Reference {
  kind: 'reference';
  path: string[];
  subscripts?: Expression[];
  /** The subscripts are in `{}`. */
  braces?: boolean;
}

/** `[...]` or `{...}`. Its elements count row by row. */
export interface Literal {
  kind: 'literal';
  braces: boolean;
  /** Each element's value, where it is a plain number. */
  numbers: Float64Array;
  /** The other elements, by position. */
  expressions: Map<number, Expression>;
  /** For each row: the position after its last element, and its line. */
  rowEnds: number[];
  lines: number[];
}

export type Statement = { line: number } & (
  | { kind: 'assign'; target: Reference; value: Expression; columnNames?: string[] }
  /** `[a, ~, c] = call`. */
  | { kind: 'unpack'; names: string[]; call: Reference }
  | { kind: 'command'; name: string }
  | { kind: 'if'; clauses: { condition?: Expression; body: Statement[] }[] }
  | { kind: 'for'; name: string; values: Expression; body: Statement[] }
  | { kind: 'return' }
);

export interface Program {
  /** Absent in a script. */
  header?: { name: string; outputs: string[] };
  body: Statement[];
}
