import { copyOf, filled, Ints, NONE, zeros } from '../../../linalg/assembly/ints';
import { DEFINED, FIXED, INEQUALITY, SHARED } from '../../flags';
import { PatternBuilder, triangle } from './pattern-builder';

/** Works out a `CondensedPattern`; ../index.ts describes its parts. */
export class Condenser {
  kept: Ints;
  position: Ints;
  zStart: Ints;
  zEnd: Ints;

  constructor(
    private variables: i32,
    private flags: Ints,
    private start: Ints,
    private columns: Ints,
    defines: Ints,
    shared: Ints,
  ) {
    const kept = zeros(flags.length);
    const position = filled(flags.length, NONE);
    let size = 0;
    for (let k = 0; k < flags.length; k++) {
      if (!(flags[k] & (DEFINED | INEQUALITY | SHARED))) kept[size++] = k;
    }
    for (let at = 0; at < shared.length; at++) kept[size++] = shared[at];
    for (let p = 0; p < size; p++) position[kept[p]] = p;
    // A plain variable's row of Z is the Jacobian's spare entry, a 1.
    const zStart = filled(variables, columns.length);
    const zEnd = filled(variables, columns.length + 1);
    for (let row = 0; row < defines.length; row++) {
      if (defines[row] === NONE) continue;
      zStart[defines[row]] = start[row];
      zEnd[defines[row]] = start[row + 1] - 1;
    }
    this.kept = copyOf(kept, size);
    this.position = position;
    this.zStart = zStart;
    this.zEnd = zEnd;
  }

  /** The rows that are `DEFINED`, `INEQUALITY` or, for 0, neither. */
  rowsOfKind(kind: i32): Ints {
    const rows = zeros(this.flags.length - this.variables);
    let found = 0;
    for (let row = 0; row < rows.length; row++) {
      if ((this.flags[this.variables + row] & (DEFINED | INEQUALITY)) === kind) rows[found++] = row;
    }
    return copyOf(rows, found);
  }

  /** M: the Hessian's entries, then each inequality's outer product. */
  withOuterProducts(hessianRows: Ints, hessianColumns: Ints, inequalities: Ints): PatternBuilder {
    const start = this.start;
    let count = hessianRows.length;
    for (let r = 0; r < inequalities.length; r++) {
      count += triangle(start[inequalities[r] + 1] - start[inequalities[r]]);
    }
    const m = new PatternBuilder(this.variables, count);
    for (let e = 0; e < hessianRows.length; e++) m.add(hessianRows[e], hessianColumns[e]);
    for (let r = 0; r < inequalities.length; r++) {
      m.addClique(this.columns, start[inequalities[r]], start[inequalities[r] + 1]);
    }
    m.merge();
    return m;
  }

  definedEntries(m: PatternBuilder): Ints {
    const entries = zeros(m.rows.length);
    let found = 0;
    for (let e = 0; e < entries.length; e++) {
      if ((this.flags[m.rows[e]] | this.flags[m.columns[e]]) & DEFINED) entries[found++] = e;
    }
    return copyOf(entries, found);
  }

  /** The slots of K that come before the guesses'. */
  countProducts(m: PatternBuilder, equalities: Ints): i32 {
    let count = this.kept.length + 1;
    for (let e = 0; e < m.rows.length; e++) {
      const width = this.width(m.rows[e]);
      count += m.rows[e] === m.columns[e] ? triangle(width) : width * this.width(m.columns[e]);
    }
    for (let r = 0; r < equalities.length; r++) {
      const row = equalities[r];
      for (let e = this.start[row]; e < this.start[row + 1]; e++)
        count += this.width(this.columns[e]);
    }
    return count;
  }

  /** K. The loops here and in ../../assembly/condense-matrix.ts visit the products in one order. */
  project(
    m: PatternBuilder,
    equalities: Ints,
    products: i32,
    guessStart: Ints,
    guessVariable: Ints,
  ): PatternBuilder {
    const zStart = this.zStart;
    const zEnd = this.zEnd;
    const size = this.kept.length;
    const guesses = guessStart.length - 1;
    let count = products;
    for (let g = 0; g < guesses; g++) count += triangle(guessStart[g + 1] - guessStart[g]);
    const k = new PatternBuilder(size + 1, count);
    for (let p = 0; p <= size; p++) k.add(p, p);
    for (let e = 0; e < m.rows.length; e++) {
      const i = m.rows[e];
      const j = m.columns[e];
      for (let a = zStart[i]; a < zEnd[i]; a++) {
        const end = i === j ? a + 1 : zEnd[j];
        for (let b = zStart[j]; b < end; b++) this.link(k, this.zColumn(i, a), this.zColumn(j, b));
      }
    }
    for (let r = 0; r < equalities.length; r++) {
      const row = equalities[r];
      for (let e = this.start[row]; e < this.start[row + 1]; e++) {
        const j = this.columns[e];
        for (let a = zStart[j]; a < zEnd[j]; a++)
          this.link(k, this.variables + row, this.zColumn(j, a));
      }
    }
    for (let g = 0; g < guesses; g++) {
      for (let a = guessStart[g]; a < guessStart[g + 1]; a++) {
        for (let b = guessStart[g]; b <= a; b++) this.link(k, guessVariable[a], guessVariable[b]);
      }
    }
    k.merge();
    // To the factorization the spare entry is a zero added to the first diagonal entry.
    k.rows[size] = 0;
    k.columns[size] = 0;
    return k;
  }

  @inline private width(j: i32): i32 {
    return this.zEnd[j] - this.zStart[j];
  }

  @inline private zColumn(j: i32, entry: i32): i32 {
    return entry < this.columns.length ? this.columns[entry] : j;
  }

  @inline private link(k: PatternBuilder, u: i32, v: i32): void {
    if ((this.flags[u] | this.flags[v]) & FIXED) k.add(this.kept.length, this.kept.length);
    else k.add(this.position[u], this.position[v]);
  }
}
