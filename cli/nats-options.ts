/** The flags of every command that talks to NATS, and the log of what happens on its links. */
import { type Command, Option } from 'commander';
import type { NatsFlags as LibraryFlags } from '../library/options.js';
import type { EventLog } from '../shared/transport/events.js';
import { NATS_DEFAULTS } from '../shared/transport/nats/options.js';
import { formatNotesWith, note, numberParser, warn } from './output.js';

export interface NatsFlags extends LibraryFlags {
  nats?: string;
  state?: string;
  log?: 'text' | 'json';
}

/** Node's timers hold 24 days at most. */
export const seconds = numberParser('seconds, above 0 and up to 2000000', (x) => x > 0 && x <= 2e6);

/** `--join-timeout` may also be set by `TIELINE_JOIN_TIMEOUT`. */
function fromEnvironment(flags: string, description: string): Option {
  const option = new Option(flags, description).helpGroup('NATS options:');
  return option.env(`TIELINE_${option.name().replaceAll('-', '_').toUpperCase()}`);
}

/** The flags that say how to reach the server. */
export function addConnectionOptions(command: Command): Command {
  return command
    .addOption(fromEnvironment('--nats <urls>', 'NATS server, or several with commas between'))
    .addOption(fromEnvironment('--run <name>', 'keeps apart the runs that share a server'))
    .addOption(
      fromEnvironment(
        '--creds <file>',
        "this party's nkey seed or .creds file, or a folder of keys",
      ),
    )
    .addOption(fromEnvironment('--ca <file>', "authority of the server's TLS certificate"))
    .addOption(fromEnvironment('--cert <file>', "this party's TLS certificate"))
    .addOption(fromEnvironment('--key <file>', 'private key of that certificate'));
}

/** Those, and the flags of a party to a run. */
export function addNatsOptions(command: Command): Command {
  const { timeout, solveTimeout, heartbeat } = NATS_DEFAULTS;
  addConnectionOptions(command).addOption(
    fromEnvironment('--state <dir>', 'keep checkpoints here, and resume from them'),
  );
  for (const [flag, description] of [
    ['timeout', `how long a party or the server may be away (default: ${timeout})`],
    ['join-timeout', 'how long to wait for the others at the start'],
    ['solve-timeout', `longest local solve (default: ${solveTimeout})`],
    ['heartbeat', `time between heartbeats (default: ${heartbeat})`],
  ]) {
    command.addOption(fromEnvironment(`--${flag} <seconds>`, description).argParser(seconds));
  }
  command.hook('preAction', () => structureNotes(command.opts()));
  return command.addOption(
    fromEnvironment('--log <format>', 'how to log events').choices(['text', 'json']),
  );
}

type LogFlags = Pick<NatsFlags, 'log' | 'run'>;

function jsonLine(
  flags: LogFlags,
  level: string,
  event: string,
  message: string,
  data = {},
): string {
  const { run = NATS_DEFAULTS.run } = flags;
  return JSON.stringify({ time: new Date().toISOString(), level, event, run, message, ...data });
}

/** With `--log json`, what is not an event, such as the final error, must be a JSON line too. */
function structureNotes(flags: LogFlags): void {
  if (flags.log !== 'json') return;
  formatNotesWith((text) => {
    const [prefix = '', level = 'info'] = /^(?:internal )?(warning|error): /.exec(text) ?? [];
    return jsonLine(flags, level, level === 'error' ? 'error' : 'note', text.slice(prefix.length));
  });
}

/** Writes events to standard error: as sentences, or with `--log json` as one object a line. */
export function eventLog(flags: LogFlags): EventLog {
  return ({ level, event, message, data }) => {
    if (flags.log === 'json') note(message, (text) => jsonLine(flags, level, event, text, data));
    else if (level === 'warning') warn(message);
    else if (level === 'info') note(message);
  };
}
