import { isAscii, isUtf8 } from 'node:buffer';
import { locate } from './errors.js';
import type { Warn } from './errors.js';

/** Bytes 0x80 to 0x9F, where Windows-1252 differs from Latin-1. Some Node versions confuse them. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** In text read as Latin-1: a UTF-8 sequence of two to four bytes, or one other high byte. */
const HIGH_BYTES =
  /[\xc2-\xdf][\x80-\xbf]|[\xe1-\xef][\x80-\xbf]{2}|\xf0[\x90-\xbf][\x80-\xbf]{2}|[\x80-\xff]/g;

/** Text in UTF-8, UTF-16 (with or without a byte-order mark) or else Windows-1252. */
export function decodeText(
  bytes: Buffer,
  { file, warn }: { file?: string; warn?: Warn } = {},
): string {
  const utf16 = utf16Order(bytes);
  if (utf16 !== undefined) return new TextDecoder(utf16).decode(bytes);
  const hasMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  const body = hasMark ? bytes.subarray(3) : bytes;
  if (isAscii(body)) return body.toString('latin1');
  if (isUtf8(body)) return body.toString('utf8');

  // A file edited on two systems can mix the two, so each character is judged alone.
  let garbled = false;
  const text = inPieces(body.toString('latin1'), (piece) => {
    const decoded = piece.replace(HIGH_BYTES, (match) =>
      match.length > 1
        ? Buffer.from(match, 'latin1').toString()
        : (WINDOWS_1252[match.charCodeAt(0) - 0x80] ?? match),
    );
    garbled ||= /[\xa1-\xff]{3}/.test(decoded);
    return decoded;
  });
  // Western words seldom have three accented letters in a row; those of other scripts do.
  if (garbled) {
    warn?.(locate('read as Windows-1252, which may garble its names; save it as UTF-8', { file }));
  }
  return text;
}

/** One `replace` with tens of millions of matches would exhaust the engine. */
function inPieces(text: string, convert: (piece: string) => string): string {
  const pieces: string[] = [];
  for (let start = 0, end = 0; start < text.length; start = end) {
    end += 2 ** 20;
    // The cut falls neither inside a UTF-8 sequence nor inside a line end.
    end += /^(?:[\x80-\xbf]{1,3}|\r{0,2}\n)/.exec(text.slice(end, end + 3))?.[0].length ?? 0;
    pieces.push(convert(text.slice(start, end)));
  }
  return pieces.join('');
}

function utf16Order(bytes: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Without a mark: in mostly ASCII text, every other byte is zero.
  const sample = bytes.subarray(0, 512);
  const zeros = [0, 0];
  sample.forEach((byte, k) => (zeros[k % 2] += Number(byte === 0)));
  if (Math.abs(zeros[0] - zeros[1]) <= sample.length / 4) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

/** With `\n` line ends, no byte-order mark and no DOS end-of-file mark. */
export function normalizeText(text: string): string {
  const body = text.startsWith('\ufeff') ? text.slice(1) : text;
  const ended = body.slice(-3).includes('\x1a') ? body.slice(0, body.lastIndexOf('\x1a')) : body;
  return ended.includes('\r')
    ? inPieces(ended, (piece) => piece.replace(/\r\r?\n|\r/g, '\n'))
    : ended;
}

/** The text with each control character and line separator replaced by a space. */
export function singleLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, ' ');
}

/** The text with each match of `unsafe` written as `%xx`, byte by byte. */
export function percentEscape(text: string, unsafe: RegExp): string {
  return text.replace(unsafe, (match) => Buffer.from(match).toString('hex').replace(/../g, '%$&'));
}
