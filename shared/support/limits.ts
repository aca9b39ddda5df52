/** Bounds on what a reader accepts. A grid of 100,000 buses is well within each. */
export const LIMITS = {
  /** Of a file, and of its content once decompressed. */
  bytes: 256 * 2 ** 20,
  /** Of brackets, blocks and structures. */
  nesting: 64,
  /** In one MATLAB array, one MAT-file or one JSON file. */
  values: 20_000_000,
  /** Rows of a MATLAB table or a CSV file, lines of a RAW file, JSON objects, MAT-file arrays. */
  records: 2_000_000,
  /** Of a case's bus, generator, branch or DC line matrix. */
  columns: 999,
  /** Of one line of a RAW or CSV file. */
  lineLength: 100_000,
  /** Of a MATLAB file, not counting plain numbers in brackets. */
  tokens: 5_000_000,
  /** Array elements that the statements of one MATLAB file may compute, all together. */
  work: 100_000_000,
} as const;

export const TOO_LARGE = `larger than the limit of ${LIMITS.bytes / 2 ** 20} MiB`;
export const TOO_DEEP = `nested more than ${LIMITS.nesting} deep`;

export function overLimit(limit: keyof typeof LIMITS, unit: string): string {
  return `more than the limit of ${LIMITS[limit].toLocaleString('en-US')} ${unit}`;
}
