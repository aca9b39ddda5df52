import type { Labels, Objective, Problem, Row, Variable } from './problem.js';
import { Table } from './table.js';

const LINEAR = 0;
const PRODUCT = 1;
const WAVE = 2;

/** One summand of a row. All kinds have one shape, which keeps building fast. */
export interface Term {
  readonly kind: typeof LINEAR | typeof PRODUCT | typeof WAVE;
  readonly first: number;
  readonly second: number;
  readonly coefficient: number;
  readonly sine: number;
}

export type Phasor = number;

/** `coefficient · x` */
export function times(coefficient: number, x: Variable): Term {
  return { kind: LINEAR, first: x, second: -1, coefficient, sine: 0 };
}

/** `coefficient · x · y` */
export function product(coefficient: number, x: Variable, y: Variable): Term {
  return { kind: PRODUCT, first: x, second: y, coefficient, sine: 0 };
}

/** `u·v·(cosine · cos(a − b) + sine · sin(a − b))` */
export function wave(cosine: number, sine: number, phasor: Phasor): Term {
  return { kind: WAVE, first: phasor, second: -1, coefficient: cosine, sine };
}

export interface VariableOptions {
  lower?: number;
  upper?: number;
  /** By default the middle of two bounds, or else the feasible value nearest to zero. */
  start?: number;
  group?: number;
}

/** Collects variables, rows and costs, and compiles them to the flat arrays of a `Problem`. */
export class ProblemBuilder {
  private readonly variables = new Table('lower', 'upper', 'start', 'group');
  private readonly rows = new Table('lower', 'upper', 'defines', 'group');
  /** Where each row's terms of each kind start, and where the last row's end. */
  private readonly rowStarts = new Table('linear', 'products', 'waves');
  private readonly linear = new Table('variable', 'coefficient');
  private readonly products = new Table('first', 'second', 'coefficient');
  private readonly waves = new Table('phasor', 'cosine', 'sine');
  private readonly guesses = new Table('end', 'target', 'weight');
  private readonly guessTerms = new Table('variable', 'coefficient');
  private readonly phasors: Variable[] = [];
  private readonly costs: Objective['powers'] = [];
  private readonly labels: Labels = { family: [], id: [] };
  private readonly rowLabels: Labels = { family: [], id: [] };
  private groups = 0;

  constructor() {
    this.rowStarts.add(0, 0, 0);
  }

  newGroup(): number {
    return this.groups++;
  }

  variable(family: string, id: number, options: VariableOptions = {}): Variable {
    const { lower = -Infinity, upper = Infinity, group = -1 } = options;
    const bounded = Number.isFinite(lower) && Number.isFinite(upper);
    const start = bounded ? (lower + upper) / 2 : Math.min(Math.max(0, lower), upper);
    this.variables.add(lower, upper, options.start ?? start, group);
    this.labels.family.push(family);
    return this.labels.id.push(id) - 1;
  }

  /** A variable that equals `terms + constant`. The terms may hold no other defined variable. */
  define(family: string, id: number, terms: readonly Term[], constant = 0): Variable {
    const variable = this.variable(family, id);
    this.addTerms(terms);
    this.linear.add(variable, -1);
    this.endRow(family, id, -constant, -constant, variable, -1);
    return variable;
  }

  /** `terms = value`. Its `group` should hold a variable of the row, to pivot with. */
  equal(family: string, id: number, terms: readonly Term[], value: number, group: number): Row {
    this.addTerms(terms);
    return this.endRow(family, id, value, value, -1, group);
  }

  /** `lower ≤ terms ≤ upper`. With neither bound, no row is added. */
  limit(family: string, id: number, lower: number, terms: readonly Term[], upper: number): void {
    if (lower === -Infinity && upper === Infinity) return;
    this.addTerms(terms);
    this.endRow(family, id, lower, upper, -1, -1);
  }

  phasor(u: Variable, v: Variable, a: Variable, b: Variable): Phasor {
    return this.phasors.push(u, v, a, b) / 4 - 1;
  }

  /** Adds `coefficient · x^exponent` to the objective. */
  cost(coefficient: number, variable: Variable, exponent: number): void {
    if (coefficient !== 0) this.costs.push({ variable, exponent, coefficient });
  }

  /** Asks for a first iterate whose linear `terms` are near `target`. */
  guess(terms: readonly Term[], target: number, weight: number): void {
    const { guessTerms } = this;
    for (let k = 0; k < terms.length; k++) guessTerms.add(terms[k].first, terms[k].coefficient);
    this.guesses.add(guessTerms.length, target, weight);
  }

  /** The builder's last use. */
  build(): Problem {
    const { variables, rows, rowStarts, linear, products, waves, guesses, guessTerms } = this;
    const problem: Problem = {
      lower: variables.reals('lower'),
      upper: variables.reals('upper'),
      start: variables.reals('start'),
      group: variables.integers('group'),
      rowLower: rows.reals('lower'),
      rowUpper: rows.reals('upper'),
      defines: rows.integers('defines'),
      rowGroup: rows.integers('group'),
      objective: this.buildObjective(),
      linear: {
        start: rowStarts.integers('linear'),
        variable: linear.integers('variable'),
        coefficient: linear.reals('coefficient'),
      },
      products: {
        start: rowStarts.integers('products'),
        first: products.integers('first'),
        second: products.integers('second'),
        coefficient: products.reals('coefficient'),
      },
      waves: {
        start: rowStarts.integers('waves'),
        phasor: waves.integers('phasor'),
        cosine: waves.reals('cosine'),
        sine: waves.reals('sine'),
      },
      guesses: this.buildGuesses(),
      phasors: new Int32Array(this.phasors),
      labels: this.labels,
      rowLabels: this.rowLabels,
    };
    const tables = [variables, rows, rowStarts, linear, products, waves, guesses, guessTerms];
    for (const table of tables) table.clear();
    return problem;
  }

  private buildObjective(): Objective {
    const size = this.labels.id.length;
    const objective: Objective = {
      constant: 0,
      linear: new Float64Array(size),
      quadratic: new Float64Array(size),
      powers: [],
    };
    for (const term of this.costs) {
      if (term.exponent === 0) objective.constant += term.coefficient;
      else if (term.exponent === 1) objective.linear[term.variable] += term.coefficient;
      else if (term.exponent === 2) objective.quadratic[term.variable] += term.coefficient;
      else objective.powers.push(term);
    }
    return objective;
  }

  private buildGuesses(): Problem['guesses'] {
    const { guesses, guessTerms } = this;
    const start = new Int32Array(guesses.length + 1);
    start.set(guesses.integers('end'), 1);
    return {
      start,
      variable: guessTerms.integers('variable'),
      coefficient: guessTerms.reals('coefficient'),
      target: guesses.reals('target'),
      weight: guesses.reals('weight'),
    };
  }

  private addTerms(terms: readonly Term[]): void {
    for (let k = 0; k < terms.length; k++) {
      const term = terms[k];
      if (term.kind === LINEAR) this.linear.add(term.first, term.coefficient);
      else if (term.kind === PRODUCT) this.products.add(term.first, term.second, term.coefficient);
      else this.waves.add(term.first, term.coefficient, term.sine);
    }
  }

  private endRow(
    family: string,
    id: number,
    lower: number,
    upper: number,
    defines: Variable,
    group: number,
  ): Row {
    this.rowStarts.add(this.linear.length, this.products.length, this.waves.length);
    this.rows.add(lower, upper, defines, group);
    this.rowLabels.family.push(family);
    return this.rowLabels.id.push(id) - 1;
  }
}
