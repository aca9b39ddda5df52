import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { parseAreaId } from '../../../shared/grid/areas/area.js';
import { InputError } from '../../../shared/support/errors.js';
import type { Key, KeyOptions } from '../../../shared/transport/nats/keys.js';
import { formatTable, print, printJson } from '../../output.js';

interface KeysFlags {
  out: string;
  area?: string;
  run?: string;
  serverCert?: string;
  serverKey?: string;
  clientCa?: string;
  overwrite?: boolean;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command('keys')
    .description('write an nkey for each party, and a nats-server configuration that admits them')
    .argument('[boundary]', 'the boundary.json of split')
    .requiredOption(
      '--out <dir>',
      'the folder; keys and .pub files already in it are kept and used',
    )
    .option('--area <id>', "in place of a boundary: make this one area's key, on its own machine")
    .option('--run <name>', 'let the keys serve this run only')
    .option('--server-cert <file>', "the server's TLS certificate")
    .option('--server-key <file>', 'its private key')
    .option('--client-ca <file>', 'also demand client certificates signed by this authority')
    .option('--overwrite', 'replace an earlier configuration')
    .option('--json', 'print one JSON object instead of the table')
    .action(action);
}

async function action(file: string | undefined, flags: KeysFlags): Promise<void> {
  const { out, area, run, overwrite } = flags;
  const tls = tlsOf(flags);
  const { provideKey, SERVER_CONFIG, writeKeys } =
    await import('../../../shared/transport/nats/keys.js');
  if (file === undefined && area !== undefined && !tls && run === undefined) {
    const { partyToken } = await import('../../../shared/transport/nats/subjects.js');
    return show([provideKey(out, partyToken(parseAreaId(area)))], flags);
  }
  if (file === undefined || area !== undefined) {
    throw new InputError('give a boundary.json, or else --area ID with --out alone');
  }
  const { boundaryFromJson } = await import('../../../shared/grid/areas/area-file.js');
  const boundary = boundaryFromJson(readFileSync(file, 'utf8'), { file });
  show(writeKeys(out, boundary, { run, tls, overwrite }), flags, join(out, SERVER_CONFIG));
}

function tlsOf({ serverCert: cert, serverKey: key, clientCa: ca }: KeysFlags): KeyOptions['tls'] {
  if (cert !== undefined && key !== undefined) return { cert, key, ca };
  if ((cert ?? key ?? ca) === undefined) return undefined;
  throw new InputError('TLS needs both --server-cert and --server-key');
}

function show(keys: Key[], { json }: KeysFlags, config?: string): void {
  if (json) {
    const rows = keys.map(({ name, publicKey, file }) => ({ name, public_key: publicKey, file }));
    return printJson({ keys: rows, config });
  }
  const rows = keys.map(({ name, file, isNew }) => [
    name,
    file ?? 'with its owner',
    isNew ? 'new' : 'kept',
  ]);
  print(formatTable(['Party', 'Secret key', ''], rows));
  print(
    config === undefined
      ? '\nSend the .pub file beside it to whoever runs the server.'
      : `\nStart the server with: nats-server -c ${config}`,
  );
}
