/** How every public function reads its options, so that none is ignored in silence. */
import type { RunSettings } from '../shared/algorithms/algorithm.js';
import type { Warn } from '../shared/support/errors.js';
import { nearest } from '../shared/support/nearest.js';
import type { EventLog } from '../shared/transport/events.js';

/** Flags that stand for an option of another name, in the functions that have that option. */
const OPTION_OF: Record<string, string> = {
  tol: 'tolerance',
  stepTol: 'stepTolerance',
  param: 'parameters',
  creds: 'credentials',
  slack: 'participation',
  model: 'models',
};

export interface Listeners {
  onEvent?: EventLog;
  warn?: Warn;
}

/** Warns through the caller's listener, or else through Node. */
export function warner(options: Listeners | undefined, event = 'option_ignored'): Warn {
  return (message) => {
    if (options?.onEvent) options.onEvent({ level: 'warning', event, message });
    else if (typeof options?.warn === 'function') options.warn(message);
    else process.emitWarning(message, 'TielineWarning');
  };
}

type Words<List extends string> = List extends `${infer Head}${' ' | '\n'}${infer Tail}`
  ? Words<Head> | Words<Tail>
  : Exclude<List, ''>;
/** Makes the compiler name each key that is not both in `Options` and in `List`. */
type Complete<Options, List extends string> = Record<
  Exclude<keyof Options, Words<List>> | Exclude<Words<List>, keyof Options>,
  'is only in the type or only in the list'
>;

export interface OptionReader<Options> {
  /** A copy with each option under its own name. `caller` is named in the warnings. */
  (caller: string, given: Options | undefined, warn?: Warn): Options;
  /** Those of a command's flags that are options here. */
  pick(flags: Options): Options;
}

/** `optionReader<Options>()('a b c')` compiles only if those are all the keys of `Options`. */
export function optionReader<Options extends object>() {
  return <List extends string>(list: List & Complete<Options, List>): OptionReader<Options> => {
    const keys = list.trim().split(/\s+/);
    const pick = (flags: object): Options =>
      Object.fromEntries(Object.entries(flags).filter(([key]) => keys.includes(key))) as Options;
    const read = (caller: string, given?: Options, warn = warner(given)): Options =>
      readOptions(caller, given ?? {}, keys, warn) as Options;
    return Object.assign(read, { pick });
  };
}

function readOptions(caller: string, given: unknown, keys: string[], warn: Warn): object {
  const options: Record<string, unknown> = {};
  if (typeof given !== 'object' || given instanceof Promise) {
    warn(`the options of ${caller} must be a plain object, so ${String(given)} is ignored`);
    return options;
  }
  // Listed keys come first, so they win over other spellings. They may be inherited.
  for (const key of new Set([...keys, ...Object.keys(Object(given))])) {
    const value: unknown = Object(given)[key];
    if (value === undefined) continue;
    const flag = key.replace(/^--/, '').replace(/[-_]([a-z])/g, (_, c: string) => c.toUpperCase());
    const name = keys.includes(OPTION_OF[flag]) ? OPTION_OF[flag] : flag;
    if (!keys.includes(flag)) {
      const hint = `did you mean "${nearest(key, keys)}"?`;
      warn(`"${key}" is not an option of ${caller}, and is ignored; ${hint}`);
    } else if (!(name in options)) {
      const isListener = typeof value === 'function' && /^(on[A-Z]|warn)/.test(name);
      options[name] = isListener ? value.bind(given) : value;
    } else if (options[name] !== value) warn(`"${key}" is ignored, since ${caller} has "${name}"`);
  }
  return options;
}

/** Without the keys whose value is undefined, which would hide others in a spread. */
export function defined<T extends object>(values: T): Partial<T> {
  return Object.fromEntries(Object.entries(values).filter(([, x]) => x !== undefined)) as T;
}

/** A list, or the flag's form of one: `'a,b'`. */
export function asList<T extends string>(value: string | readonly T[]): readonly T[] {
  return typeof value === 'string' ? value.split(',').flatMap((x) => (x.trim() as T) || []) : value;
}

/** One of an algorithm's parameters from `name=value`; undefined for any other text. */
export function parseParameter(text: string): RunSettings['parameters'] | undefined {
  const match = /^\s*([A-Za-z][\w-]*)\s*=\s*(\S.*)$/.exec(text);
  return match ? { [match[1]]: parameterValue(match[2].trim()) } : undefined;
}

export function parameterValue(text: string): string | number | boolean {
  if (text === 'true' || text === 'false') return text === 'true';
  return text !== '' && Number.isFinite(Number(text)) ? Number(text) : text;
}
