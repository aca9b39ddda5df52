import { readdirSync } from 'node:fs';
import { type Command, CommanderError } from 'commander';
import { asMemoryError } from '../shared/numerics/wasm/webassembly.js';
import { CommunicationError, InputError } from '../shared/support/errors.js';
import { tielineVersion } from '../shared/support/version.js';
import { addConfigOption, ConfigurableCommand } from './config.js';
import { EXIT, note, printable, wasInterrupted } from './output.js';

interface CommandModule {
  register(program: Command): void;
}

/** The command that `args` names, or every command when it names none. */
async function loadCommands(args: readonly string[]): Promise<CommandModule[]> {
  const names = readdirSync(new URL('commands/', import.meta.url));
  return Promise.all(
    (names.includes(args[0]) ? [args[0]] : names.sort()).map(
      (name) => import(`./commands/${name}/index.js`) as Promise<CommandModule>,
    ),
  );
}

async function run(args: string[]): Promise<void> {
  const program = new ConfigurableCommand('tieline')
    .description('Distributed optimal power flow: one agent per area')
    .version(tielineVersion())
    .showHelpAfterError('(add --help for usage)')
    .configureOutput({ outputError: (text, write) => write(printable(text)) })
    .exitOverride();
  for (const command of await loadCommands(args)) command.register(program);
  addConfigOption(program);
  await program.parseAsync(args, { from: 'user' });
}

/** A file that the system refused to open, create or fill, or a deleted working directory. */
function isFileError(error: unknown): error is NodeJS.ErrnoException {
  if (!(error instanceof Error && 'syscall' in error)) return false;
  return 'path' in error || error.syscall === 'write' || error.syscall === 'uv_cwd';
}

/** Prints what went wrong and gives the exit code. Only a fault of ours gets a stack trace. */
function reportFailure(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.badInput;
  if (wasInterrupted()) return EXIT.interrupted;
  if (error instanceof InputError || error instanceof CommunicationError || isFileError(error)) {
    note(`error: ${error.message}`);
    return error instanceof CommunicationError ? EXIT.communication : EXIT.badInput;
  }
  note(`internal error: ${error instanceof Error ? error.stack : String(error)}`);
  return EXIT.failure;
}

/** Runs the command that `args` name, and sets the exit code. */
export async function runProgram(args: string[]): Promise<void> {
  // When a reader such as `head` leaves, the command still finishes its files and keeps its code.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code === 'EPIPE') return;
      if (stream === process.stdout) note(`error: cannot write the output: ${error.message}`);
      process.exit(EXIT.badInput);
    });
  }

  try {
    await run(args);
  } catch (error) {
    process.exitCode = reportFailure(asMemoryError(error) ?? error);
  }
  if (wasInterrupted()) process.exitCode = EXIT.interrupted;
}
