import { createReadStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { InputError, messageOf } from './errors.js';
import { LIMITS, TOO_LARGE } from './limits.js';

/** The path that stands for standard input or output. */
export const STANDARD_STREAM = '-';

/** How messages name an input. */
export function sourceName(path: string): string {
  return path === STANDARD_STREAM ? 'standard input' : path;
}

const SYSTEM_CAUSES: Record<string, string | undefined> = {
  ENOENT: 'no such file or folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
  ENOSPC: 'the disk is full',
};

/** Why a file operation failed, in plain words. */
export function systemCause(error: unknown): string {
  return SYSTEM_CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

/** The content of a file, a pipe or standard input, decompressed if it is gzip. */
export async function readBytes(path: string): Promise<Buffer> {
  const file = sourceName(path);
  let bytes: Buffer | undefined;
  try {
    bytes = await readWithinLimit(path);
  } catch (cause) {
    throw new InputError(`cannot be read: ${systemCause(cause)}`, { file, cause });
  }
  if (bytes === undefined) throw new InputError(TOO_LARGE, { file });
  return bytes[0] === 0x1f && bytes[1] === 0x8b ? gunzip(bytes, file) : bytes;
}

async function readWithinLimit(path: string): Promise<Buffer | undefined> {
  if (path === STANDARD_STREAM) return collect(process.stdin);
  const status = await stat(path);
  if (!status.isFile()) return collect(createReadStream(path));
  return status.size > LIMITS.bytes ? undefined : readFile(path);
}

async function collect(stream: AsyncIterable<Buffer>): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > LIMITS.bytes) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

async function gunzip(bytes: Buffer, file: string): Promise<Buffer> {
  const { gunzipSync } = await import('node:zlib');
  try {
    return gunzipSync(bytes, { maxOutputLength: LIMITS.bytes, chunkSize: 2 ** 20 });
  } catch (cause) {
    throw new InputError(inflateFault(cause), { file, cause });
  }
}

/** What an error of zlib means to the user. */
export function inflateFault(error: unknown): string {
  return (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE'
    ? `${TOO_LARGE} once decompressed`
    : `the compressed data is damaged or cut short (${messageOf(error)})`;
}
