/** An nkey for each party, and a server configuration that gives each only its own subjects. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { nkeys } from '@nats-io/transport-node';
import type { Boundary } from '../../grid/areas/area.js';
import { tiesByArea } from '../../grid/areas/ties.js';
import { InputError } from '../../support/errors.js';
import { makeFolder } from '../../support/make-folder.js';
import { replaceFile } from '../../support/replace-file.js';
import { COORDINATOR } from '../messages.js';
import { OBSERVER, partyToken, PRESENCE, runToken, subject, subscriptionsOf } from './subjects.js';

export const SERVER_CONFIG = 'nats-server.conf';

export interface Key {
  name: string;
  publicKey: string;
  /** The seed's file; absent when only the public key is here. */
  file?: string;
  isNew: boolean;
}

/** Makes `<name>.nk` and `<name>.pub`, unless one is there: a key is never replaced. */
export function provideKey(folder: string, name: string): Key {
  const [file, publicFile] = ['nk', 'pub'].map((ending) => join(folder, `${name}.${ending}`));
  makeFolder(folder);
  if (existsSync(publicFile) && !existsSync(file)) {
    const publicKey = readKey(publicFile, (text) => nkeys.fromPublic(text));
    return { name, publicKey, isNew: false };
  }
  const isNew = !existsSync(file);
  if (isNew) {
    const seed = Buffer.from(nkeys.createUser().getSeed());
    writeFileSync(file, `${seed}\n`, { mode: 0o600, flag: 'wx' });
  }
  const publicKey = readKey(file, (text) => nkeys.fromSeed(Buffer.from(text)));
  if (!existsSync(publicFile)) writeFileSync(publicFile, `${publicKey}\n`);
  if (readFileSync(publicFile, 'utf8').trim() !== publicKey) {
    throw new InputError(`this is not the public key of ${file}; remove one`, { file: publicFile });
  }
  return { name, publicKey, file, isNew };
}

function readKey(file: string, parse: (text: string) => { getPublicKey(): string }): string {
  const text = readFileSync(file, 'utf8').trim();
  const isSeed = file.endsWith('.nk');
  try {
    if (text.startsWith(isSeed ? 'SU' : 'U')) return parse(text).getPublicKey();
  } catch {
    // The error below does not quote the file, which may hold a secret.
  }
  throw new InputError(`expected a user's ${isSeed ? 'nkey seed' : 'public nkey'}`, { file });
}

interface Grant {
  name: string;
  publish: string[];
  subscribe: string[];
}

/** An area may write to its neighbours and the coordinator, and read what is addressed to it. */
function grantsFor(boundary: Boundary, run: string): Grant[] {
  const coordinator = partyToken(COORDINATOR);
  const ties = tiesByArea(boundary);
  const areas = boundary.areas.map((area, k): Grant => {
    const name = partyToken(area);
    const neighbours = ties[k].areas.filter((other) => other !== area).map(partyToken);
    const publish = [coordinator, PRESENCE, ...neighbours].map((to) => subject(run, name, to));
    return { name, publish, subscribe: subscriptionsOf(area, run) };
  });
  const receivers = [PRESENCE, ...areas.map(({ name }) => name)];
  return [
    {
      name: coordinator,
      publish: receivers.map((to) => subject(run, coordinator, to)),
      subscribe: subscriptionsOf(COORDINATOR, run),
    },
    ...areas,
    { name: OBSERVER, publish: [], subscribe: [subject(run, '*', PRESENCE)] },
  ];
}

export interface KeyOptions {
  /** Binds the keys to this run. Otherwise they serve for any. */
  run?: string;
  /** The server's certificate and key; with `ca`, clients must show a certificate signed by it. */
  tls?: { cert: string; key: string; ca?: string };
  /** Replace a configuration that differs. */
  overwrite?: boolean;
}

/** Fills `folder` with the keys that it lacks and the server's configuration. */
export function writeKeys(folder: string, boundary: Boundary, options: KeyOptions = {}): Key[] {
  const grants = grantsFor(boundary, options.run === undefined ? '*' : runToken(options.run));
  const keys = grants.map(({ name }) => provideKey(folder, name));
  const holders = new Map<string, string>();
  for (const { name, publicKey } of keys) {
    const other = holders.get(publicKey);
    if (other) throw new InputError(`${other} and ${name} have the same key`, { file: folder });
    holders.set(publicKey, name);
  }
  const file = join(folder, SERVER_CONFIG);
  const config = formatConfig(grants, keys, options.tls);
  if (!options.overwrite && existsSync(file) && readFileSync(file, 'utf8') !== config) {
    throw new InputError('another configuration is here; replace it with --overwrite', { file });
  }
  replaceFile(file, config);
  return keys;
}

function formatConfig(grants: Grant[], keys: Key[], tls: KeyOptions['tls']): string {
  const quoted = (texts: string[]): string => texts.map((text) => JSON.stringify(text)).join(', ');
  // An empty list of allowed subjects would allow them all.
  const rule = (subjects: string[]): string =>
    subjects.length > 0 ? `{ allow: [${quoted(subjects)}] }` : '{ deny: [">"] }';
  const users = grants.flatMap(({ name, publish, subscribe }, k) => [
    `    # ${name}`,
    '    {',
    `      nkey: ${keys[k].publicKey}`,
    '      permissions: {',
    `        publish: ${rule(publish)}`,
    `        subscribe: ${rule(subscribe)}`,
    '      }',
    '    }',
  ]);
  const path = (name: string, file: string): string => `  ${name}: ${quoted([resolve(file)])}`;
  const secured = tls && [
    '',
    'tls {',
    path('cert_file', tls.cert),
    path('key_file', tls.key),
    ...(tls.ca === undefined ? [] : [path('ca_file', tls.ca), '  verify: true']),
    '}',
  ];
  return [
    '# Written by "tieline keys". It holds public keys only.',
    '# Subjects are tieline.<run>.<sender>.<receiver>.',
    'authorization {',
    '  timeout: 10',
    '  users = [',
    ...users,
    '  ]',
    '}',
    ...(secured ?? []),
    '',
  ].join('\n');
}
