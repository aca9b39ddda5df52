/** One attempt to reach one server, with this party's keys. No message here holds a secret. */
import { readFileSync } from 'node:fs';
import { createConnection } from 'node:net';
import { join } from 'node:path';
import { createSecureContext } from 'node:tls';
import * as nats from '@nats-io/transport-node';
import { CommunicationError, InputError, messageOf } from '../../support/errors.js';
import { isFolder } from '../../support/make-folder.js';
import type { NatsOptions } from './options.js';

/** The server is there but will not have this party, so trying again is of no use. */
export class Refused extends CommunicationError {}

export interface Server {
  host: string;
  port: number;
  /** The name that its certificate must bear. */
  tlsName: string;
  requiresTls: boolean;
  login: Pick<nats.ConnectionOptions, 'user' | 'pass' | 'token'>;
}

export const labelOf = ({ host, port }: Server): string =>
  host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;

export function parseServer(text: string): Server {
  try {
    const url = new URL(text.includes('://') ? text : `nats://${text}`);
    if (!['nats:', 'tls:'].includes(url.protocol) || url.hostname === '') throw new TypeError();
    if (url.pathname.length > 1 || url.search || url.hash) throw new TypeError();
    const [user, pass] = [url.username, url.password].map(decodeURIComponent);
    const host = url.hostname.replace(/^\[|\]$/g, '');
    const login = pass ? { user, pass } : user ? { token: user } : {};
    const port = Number(url.port || 4222);
    return { host, port, tlsName: host, requiresTls: url.protocol === 'tls:', login };
  } catch {
    const shown = text.replace(/^(\w+:\/\/)?.*@/s, '$1***@');
    throw new InputError(`"${shown}" is not a NATS URL such as nats://host:4222 or tls://host`);
  }
}

export interface Identity {
  /** As the server's monitoring shows it. */
  name: string;
  authenticator?: nats.Authenticator;
  tls?: { ca?: string; cert?: string; key?: string };
}

/** Reads the keys and certificates. `name` picks the key from a folder. */
export function readIdentity({ credentials, ca, cert, key }: NatsOptions, name: string): Identity {
  if ((cert === undefined) !== (key === undefined)) {
    throw new InputError('a client certificate needs both --cert and --key');
  }
  const tls = {
    ca: ca && readPem(ca, 'CA certificate'),
    cert: cert && readPem(cert, 'client certificate'),
    key: key && readPem(key, 'private key'),
  };
  try {
    if (cert) createSecureContext(tls);
  } catch (cause) {
    throw new InputError(`cannot use the certificate and its key: ${messageOf(cause)}`, {
      file: cert,
    });
  }
  return {
    name,
    authenticator: credentials ? readAuthenticator(credentials, name) : undefined,
    tls: ca || cert ? tls : undefined,
  };
}

function readSecret(path: string, what: string): string {
  // A key given in place of its path must not come back in an error.
  if (/^S[A-Z2-7]{57}\s*$|-----BEGIN/.test(path)) {
    throw new InputError(`give the path of a file with the ${what}, not its content`);
  }
  try {
    return readFileSync(path, 'utf8');
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    throw new InputError(`cannot read the ${what} (${code})`, { file: path });
  }
}

function readPem(path: string, what: string): string {
  const text = readSecret(path, what);
  if (text.includes('-----BEGIN ')) return text;
  throw new InputError(`the ${what} must be in PEM format`, { file: path });
}

function readAuthenticator(path: string, name: string): nats.Authenticator {
  const file = isFolder(path) ? join(path, `${name}.nk`) : path;
  const text = readSecret(file, 'credentials');
  const authenticator = text.includes('JWT---')
    ? nats.credsAuthenticator(Buffer.from(text))
    : nats.nkeyAuthenticator(Buffer.from(/^SU\w+/m.exec(text)?.[0] ?? 'none'));
  try {
    authenticator();
  } catch {
    throw new InputError("expected a user's nkey seed or a .creds file", { file });
  }
  return authenticator;
}

/** Milliseconds for a server to greet, and then to accept the login. */
const DIAL_TIMEOUT = 4000;

/** The connection does not reconnect by itself, since each server's certificate has its own name. */
export async function dial(
  server: Server,
  { name, authenticator, tls }: Identity,
  pingInterval: number,
  signal: AbortSignal,
): Promise<nats.NatsConnection> {
  await awaitGreeting(server, signal);
  try {
    return await nats.connect({
      servers: labelOf(server),
      name: `tieline ${name}`,
      ...server.login,
      authenticator,
      // Without `host`, the certificate of an IP address would be checked against "localhost".
      tls: tls || server.requiresTls ? { ...tls, ...{ host: server.tlsName } } : undefined,
      reconnect: false,
      noEcho: true,
      timeout: DIAL_TIMEOUT,
      pingInterval,
    });
  } catch (error) {
    const problem = messageOf(error).trim();
    const at = `the NATS server at ${labelOf(server)}`;
    if (error instanceof nats.AuthorizationError && !/timeout/i.test(problem)) {
      const has = authenticator ?? server.login.user ?? server.login.token;
      throw new Refused(`${at} ${has ? 'refused the credentials' : 'needs a key: give --creds'}`);
    }
    const { code = '' } = error as NodeJS.ErrnoException;
    if (/CERT|SSL|TLS|SIGNATURE/.test(code) || /'tls'/.test(problem)) {
      throw new Refused(`no TLS link to ${at}: ${problem}; check --ca, --cert and --key`);
    }
    throw error;
  }
}

/** The client cannot give up a socket that hangs before the greeting, so this one goes first. */
function awaitGreeting({ host, port }: Server, signal: AbortSignal): Promise<void> {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const socket = createConnection({ host, port, timeout: DIAL_TIMEOUT });
    const abort = (): void => void socket.destroy();
    signal.addEventListener('abort', abort);
    socket.on('data', (data) => {
      if ('INFO '.startsWith(data.toString('latin1', 0, 5))) resolve();
      socket.destroy(new Error('what answers is not a NATS server'));
    });
    socket.on('timeout', () => socket.destroy(new Error('no answer')));
    socket.on('error', (error: NodeJS.ErrnoException) => {
      reject(new Error(SOCKET_ERRORS[error.code ?? ''] ?? error.code ?? error.message));
    });
    socket.on('close', () => {
      signal.removeEventListener('abort', abort);
      reject(new Error('connection closed'));
    });
  });
}

const SOCKET_ERRORS: Record<string, string | undefined> = {
  ECONNREFUSED: 'connection refused',
  ENOTFOUND: 'no such host',
  EAI_AGAIN: 'its name cannot be looked up',
  ENETUNREACH: 'network unreachable',
  EHOSTUNREACH: 'host unreachable',
};
