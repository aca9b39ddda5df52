/**
 * What RAW has no field for, tieline writes after a record as a comment that other programs pass
 * over: `/ tieline 1 {"angmin":-30,"angmax":30}`. The number is the version of this notation.
 */
import type { RawRecord } from './record.js';

const VERSION = 1;
const NOTE = /^\s*tieline (\d+) (\{.*)$/;

export type Note = Record<string, unknown>;

export function formatNote(note: Note): string {
  const json = JSON.stringify(note, (_, value: unknown) =>
    typeof value === 'number' && !Number.isFinite(value) ? String(value) : value,
  );
  return json === '{}' ? '' : ` / tieline ${VERSION} ${json}`;
}

export function noteOf(record: RawRecord): Note {
  const match = NOTE.exec(record.source.comment);
  if (match === null) return {};
  if (Number(match[1]) > VERSION) record.fail('a newer tieline wrote its comment; upgrade tieline');
  try {
    return JSON.parse(match[2]) as Note;
  } catch {
    return record.fail('its "tieline" comment is damaged; mend or delete it');
  }
}

/** A number of a note, or NaN, which validation then refuses. */
export function notedNumber(value: unknown): number {
  if (value === 'Infinity' || value === '-Infinity') return Number(value);
  return typeof value === 'number' ? value : NaN;
}

/** Sets the name, and those of the given number fields that the note has. */
export function applyNote<K extends string>(
  component: Record<K, number> & { name?: string },
  note: Note,
  fields: readonly K[],
): void {
  if (typeof note.name === 'string') component.name = note.name;
  const numbers: Record<K, number> = component;
  for (const field of fields) if (field in note) numbers[field] = notedNumber(note[field]);
}
