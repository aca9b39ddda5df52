/** `--config FILE`: a command's options in YAML or JSON, under the flags' names. */
import { readdirSync, readFileSync } from 'node:fs';
import { Command, InvalidArgumentError, type Option, type ParseOptionsResult } from 'commander';
import type * as Yaml from 'yaml';
import { lineAt, loadYaml, parseYaml } from '../shared/support/document.js';
import { InputError, messageOf, type SourceLocation } from '../shared/support/errors.js';
import { nearest } from '../shared/support/nearest.js';

/** Scalars stay text, so that each passes through its flag's own parser. */
type Value = string | Value[] | Map<string, Value>;

interface Entry {
  key: string;
  value: Value;
  where: SourceLocation;
}

/** Takes in the file once the flags are parsed, and before required options are looked for. */
export class ConfigurableCommand extends Command {
  override createCommand(name?: string): Command {
    return new ConfigurableCommand(name);
  }

  override parseOptions(args: string[]): ParseOptionsResult {
    const rest = super.parseOptions(args);
    const file: unknown = this.getOptionValue('config');
    if (typeof file === 'string') applyConfig(this, file);
    return rest;
  }
}

export function addConfigOption(parent: Command): void {
  for (const command of parent.commands) {
    if (command.commands.length > 0) addConfigOption(command);
    else command.option('--config <file>', 'read options from YAML or JSON; flags win');
  }
}

/** The top-level entries of the file, then those of the section named after the command. */
function readEntries(file: string, command: string): Entry[] {
  const [yaml, text] = [loadYaml(), readText(file)];
  const document = parseYaml(yaml, text, file, 'failsafe');
  const commands = readdirSync(new URL('commands/', import.meta.url));
  const entriesOf = (node: unknown, isTop: boolean): Entry[] => {
    if (!yaml.isMap<Yaml.Node, Yaml.Node | null>(node)) {
      throw new InputError('expected options as "name: value" pairs', { file });
    }
    const sections: Entry[][] = [];
    const entries = node.items.flatMap(({ key: keyNode, value }): Entry[] => {
      const key = String(keyNode);
      const where = { file, line: lineAt(text, keyNode.range?.[0] ?? 0) };
      if (isTop && yaml.isMap(value) && commands.includes(key)) {
        if (key === command) sections.push(entriesOf(value, false));
        return [];
      }
      try {
        return [{ key, where, value: (value?.toJS(document, { mapAsMap: true }) ?? '') as Value }];
      } catch (cause) {
        throw new InputError(`${key}: ${messageOf(cause)}`, { ...where, cause });
      }
    });
    return entries.concat(...sections);
  };
  return document.contents === null ? [] : entriesOf(document.contents, true);
}

function readText(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (cause) {
    throw new InputError(`cannot read the options: ${messageOf(cause)}`, { file, cause });
  }
}

function applyConfig(command: Command, file: string): void {
  const flagged = command.options.filter(
    (option) => command.getOptionValueSource(option.attributeName()) === 'cli',
  );
  for (const entry of readEntries(file, command.name())) {
    const { option, isOpposite } = optionFor(command, entry);
    const name = option.attributeName();
    const isTaken = flagged.some((flag) => flag.attributeName() === name);
    const earlier: unknown = command.getOptionValue(name);
    const value = parseEntry(option, entry, earlier, isOpposite);
    // Repeated flags add to the file's values, since they may name different things.
    if (isTaken && isRepeatable(option)) {
      command.setOptionValueWithSource(name, merge(value, earlier), 'cli');
    }
    if (isTaken || flagged.some((flag) => excludes(flag, option))) continue;
    command.setOptionValueWithSource(name, value, value === undefined ? 'default' : 'config');
  }
}

function merge(fromFile: unknown, fromFlags: unknown): unknown {
  const isRecord = typeof fromFlags === 'object' && fromFlags?.constructor === Object;
  return isRecord ? { ...(fromFile as object), ...fromFlags } : fromFlags;
}

function excludes(a: Option, b: Option): boolean {
  // Commander keeps what `conflicts()` was given in a field that its types leave out.
  const listed = (option: Option): string[] =>
    (option as { conflictsWith?: string[] }).conflictsWith ?? [];
  return listed(a).includes(b.attributeName()) || listed(b).includes(a.attributeName());
}

/** `x: false` stands for `--no-x`, which is its opposite. */
function optionFor(command: Command, entry: Entry): { option: Option; isOpposite: boolean } {
  const options = command.options.filter((option) => option.name() !== 'config');
  const direct = options.find((option) => option.name() === entry.key);
  const option = direct ?? options.find((other) => other.name() === `no-${entry.key}`);
  if (option) return { option, isOpposite: direct === undefined };
  const closest = nearest(
    entry.key,
    options.map((other) => other.name()),
  );
  const hint = closest === undefined ? '' : `; did you mean "${closest}"?`;
  throw new InputError(`"${entry.key}" is not an option of ${command.name()}${hint}`, entry.where);
}

/** A parser that takes the earlier value collects repeated flags. */
const isRepeatable = (option: Option): boolean =>
  option.variadic || (option.argChoices === undefined && option.parseArg?.length === 2);

function parseEntry(option: Option, entry: Entry, earlier: unknown, isOpposite: boolean): unknown {
  const { key, value, where } = entry;
  if (!option.required && (value === 'true' || value === 'false')) {
    const isGiven = (value === 'true') !== isOpposite;
    return option.negate ? !isGiven : isGiven || undefined;
  }
  if (!option.required && !option.optional) {
    throw new InputError(`"${key}" must be true or false`, where);
  }
  const texts = flagTexts(entry);
  const parse = (previous: unknown, text: string): unknown =>
    option.parseArg ? option.parseArg(text, previous) : text;
  try {
    if (option.variadic && option.parseArg === undefined) return texts;
    if (!isRepeatable(option)) return parse(undefined, texts.join(','));
    return texts.reduce(parse, Array.isArray(earlier) ? option.defaultValue : earlier);
  } catch (cause) {
    if (!(cause instanceof InvalidArgumentError)) throw cause;
    throw new InputError(`"${key}" cannot be ${texts.join(',')}. ${cause.message}`, where);
  }
}

/** A list gives its items, and a map its `key=value` pairs. */
function flagTexts({ key, value, where }: Entry): string[] {
  const scalar = (item: Value | null): string => {
    if (typeof item === 'string' && !['', 'null', '~'].includes(item)) return item;
    throw new InputError(`"${key}" needs a value, or a list or map of plain values`, where);
  };
  if (value instanceof Map) return [...value].map(([k, v]) => `${scalar(k)}=${scalar(v)}`);
  return Array.isArray(value) ? value.map(scalar) : [scalar(value)];
}
