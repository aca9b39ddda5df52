/** The formats of case files. This file stays light enough for `--help`. */
export const READ_FORMATS = ['m', 'mat', 'raw', 'json'] as const;
export const WRITE_FORMATS = ['m', 'raw', 'json'] as const;

export type CaseFormat = (typeof READ_FORMATS)[number];
export type WriteFormat = (typeof WRITE_FORMATS)[number];

/** The format that a file's extension names, in any case and before any `.gz`. */
export function formatOfPath<F extends CaseFormat>(
  path: string,
  formats: readonly F[],
): F | undefined {
  const extension = /\.(\w+)$/.exec(path.toLowerCase().replace(/\.gz$/, ''))?.[1];
  return formats.find((format) => format === extension);
}
