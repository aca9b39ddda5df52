import { InputError } from '../../../support/errors.js';
import type { Warnings } from '../../network/warnings.js';
import { LIMITS, overLimit } from '../../../support/limits.js';
import { HEADER, layoutsOf, REVISIONS, sectionsOf } from './layouts.js';
import type { Layouts, RecordKind, Revision, Section } from './layouts.js';
import { isQuoted, numberIn, RawRecord, splitLine, type Line } from './record.js';

/** The first field of a record of the system-wide data, which revision 34 introduced. */
const SYSTEM_WIDE = /^(GENERAL|GAUSS|NEWTON|ADJUST|TYSL|SOLVER|RATING)$/i;
/** A comment that announces equipment, which must not then land in a section that we pass over. */
const ANNOUNCES_EQUIPMENT =
  /BEGIN ((?:FIXED|SWITCHED) SHUNT|LOAD|GENERATOR|BRANCH|TRANSFORMER|TWO-TERMINAL DC) DATA/i;
const PASSED_OVER = /^(area|zone|owner|impedance|multi-section|inter-area|FACTS|GNE|induction)/;
const OVERRIDE = 'give the right one with --raw-revision';

/** Walks through a RAW file: its header first, then each record of each section. */
export class RawFile {
  readonly baseMva: number;
  /** Hertz, or 0 if the file does not say. */
  readonly frequency: number;
  readonly titles: string[];
  private readonly revision: Revision;
  private readonly layouts: Layouts;
  private position = 0;
  private lineNumber = 0;

  constructor(
    private readonly text: string,
    private readonly warnings: Warnings,
    private readonly file?: string,
    revision?: number,
  ) {
    const first = this.nextLine();
    if (first === undefined) throw new InputError('the file is empty', { file });
    const header = new RawRecord(first, HEADER, 'not a RAW header');
    if (header.code('ic', [0, 1]) === 1) {
      throw new InputError('IC is 1: this file only lists changes to another case', first);
    }
    this.baseMva = header.number('sbase');
    if (this.baseMva <= 0) header.fail(`SBASE must be positive, not ${this.baseMva}`);
    this.frequency = header.number('basfrq');
    this.titles = [this.nextText(), this.nextText()].map((title) => title?.trim() ?? '');

    const stated = revision ?? Math.floor(header.number('rev') || this.guessRevision(first));
    const known = REVISIONS.find((candidate) => candidate === stated);
    if (known === undefined) {
      const problem = `RAW revision ${stated} is not supported, only 30 to 35`;
      throw new InputError(`${problem}; if the file is one of those, ${OVERRIDE}`, first);
    }
    this.revision = known;
    this.layouts = layoutsOf(known);
  }

  /** Each record with its section. One that spans several lines has a `RawRecord` for each. */
  *records(): Generator<[Section, RawRecord[]]> {
    if (this.revision >= 34) this.skipSystemWideData();
    const sections = sectionsOf(this.revision);
    let announced: string | undefined;
    for (const [index, section] of sections.entries()) {
      let line = this.nextLine();
      let count = 0;
      for (; line && !isQuit(line) && !endsSection(line); line = this.nextLine(), count++) {
        if (announced !== undefined && PASSED_OVER.test(section)) {
          const place = `revision ${this.revision} has its ${section} data here`;
          this.fail(`the comment above announces ${announced} data, but ${place}; is a 0 missing?`);
        }
        yield [section, this.record(section, line)];
      }
      if (line === undefined) {
        const isEarly = index <= sections.indexOf('transformer');
        const problem = `the file ends in the ${section} data with no 0 or Q, as if cut short`;
        if (isEarly && count > 0) this.fail(problem);
        if (isEarly || count > 0) this.warnings.add(problem);
      }
      if (line === undefined || isQuit(line)) return;
      announced = ANNOUNCES_EQUIPMENT.exec(line.comment)?.[1].toLowerCase();
    }
    for (let line = this.nextLine(); line && !isQuit(line); line = this.nextLine()) {
      if (!endsSection(line)) {
        this.fail(`data after the last section of revision ${this.revision}; ${OVERRIDE}`);
      }
    }
  }

  private fail(problem: string): never {
    throw new InputError(problem, { file: this.file, line: this.lineNumber });
  }

  private record(section: Section, line: Line): RawRecord[] {
    const first = this.typed(line, section in this.layouts ? (section as RecordKind) : 'other');
    const more = (): Line => {
      const next = this.nextLine();
      return next && !isQuit(next) ? next : first.fail('the file ends inside this record');
    };
    const skip = (count: number): void => {
      for (let k = 0; k < count; k++) more();
    };
    const following = (...kinds: RecordKind[]): RawRecord[] => [
      first,
      ...kinds.map((kind) => {
        const next = more();
        // A lone 0 can be an impedance that defaults, but never a ratio or a converter's bus.
        if (kind !== 'impedances' && endsSection(next)) first.fail('a line of it is missing');
        return this.typed(next, kind);
      }),
    ];

    switch (section) {
      case 'transformer':
        return first.number('k') === 0
          ? following('impedances', 'winding', 'winding')
          : following('impedances', 'winding', 'winding', 'winding');
      case 'two-terminal DC line':
        return following('line converter', 'line converter');
      case 'VSC DC line':
        return following('VSC converter', 'VSC converter');
      case 'multi-terminal DC line':
        skip(first.number('nconv') + first.number('ndcbs') + first.number('ndcln'));
        break;
      case 'GNE device': {
        // After the buses come the counts of reals, integers and texts, which take ten to a line.
        const counts = line.fields.slice(3 + (numberIn(line.fields[2] ?? '') || 1)).slice(0, 3);
        skip(counts.reduce((lines, count) => lines + Math.ceil((numberIn(count) || 0) / 10), 1));
        break;
      }
      case 'substation':
        // Its nodes, switching devices and terminals each end in a 0.
        for (let ended = 0; ended < 3;) ended += Number(endsSection(more()));
        break;
      default:
    }
    return [first];
  }

  private typed(line: Line, kind: RecordKind): RawRecord {
    const label = `${kind === 'other' ? '' : `${kind} `}record of revision ${this.revision}`;
    return new RawRecord(line, this.layouts[kind], label);
  }

  /** Programs leave this section out, with or without its closing 0. */
  private skipSystemWideData(): void {
    const first = this.peekLine();
    if (first === undefined || !(endsSection(first) || /^[a-z]{2}/i.test(first.fields[0]))) return;
    for (let line = this.nextLine(); line && !endsSection(line); line = this.nextLine()) {
      if (!Number.isNaN(numberIn(line.fields[0]))) this.fail('the system-wide data lacks its 0');
    }
  }

  /** From the header's comment, as in "PSS/E-30.3", or else from the first record's shape. */
  private guessRevision(header: Line): number {
    const named = /(?:PSS\S{0,5}E|rawd)[- ]?(\d\d)/i.exec(header.comment);
    if (named) return Number(named[1]);
    const first = this.peekLine();
    const fields = first?.fields ?? [];
    let revision = 33;
    if (first && (endsSection(first) || SYSTEM_WIDE.test(fields[0]))) revision = 35;
    // The eleventh and last field is the owner there, but a voltage limit in later revisions.
    else if (fields.length === 11 && /^[1-9]\d*$/.test(fields[10])) revision = 30;
    this.warnings.add(`the header names no revision; read as ${revision} (else ${OVERRIDE})`);
    return revision;
  }

  /** The next line as it stands, but for `@!` comment lines. */
  private nextText(): string | undefined {
    while (this.position < this.text.length) {
      const found = this.text.indexOf('\n', this.position);
      const end = found < 0 ? this.text.length : found;
      const text = this.text.slice(this.position, end);
      this.position = end + 1;
      if (++this.lineNumber > LIMITS.records) this.fail(overLimit('records', 'lines'));
      if (text.length > LIMITS.lineLength)
        this.fail(overLimit('lineLength', 'characters in a line'));
      if (!text.trimStart().startsWith('@!')) return text;
    }
    return undefined;
  }

  /** The next line that has any field. */
  private nextLine(): Line | undefined {
    for (let text = this.nextText(); text !== undefined; text = this.nextText()) {
      const line = splitLine(text, this.lineNumber, this.file);
      if (line.fields.length > 0) return line;
    }
    return undefined;
  }

  private peekLine(): Line | undefined {
    const { position, lineNumber } = this;
    const line = this.nextLine();
    [this.position, this.lineNumber] = [position, lineNumber];
    return line;
  }
}

function isQuit({ fields }: Line): boolean {
  return fields[0].toUpperCase() === 'Q' && fields.every((field, k) => k === 0 || field === '');
}

/** A 0, perhaps followed by words that lack their `/`, but not by data. */
function endsSection({ fields }: Line): boolean {
  if (fields[0] !== '0') return false;
  const next = fields.find((field, k) => k > 0 && field !== '');
  return next === undefined || (!isQuoted(next) && Number.isNaN(numberIn(next)));
}
