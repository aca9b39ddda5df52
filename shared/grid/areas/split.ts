import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../support/errors.js';
import { makeFolder } from '../../support/make-folder.js';
import { replaceFile } from '../../support/replace-file.js';
import { areaFileName, areaToJson, boundaryToJson } from './area-file.js';
import type { Decomposition } from './decompose.js';

const BOUNDARY_FILE = 'boundary.json';

/** Writes the files of a split, and gives their paths. Operators edit them, so none is replaced unasked. */
export function writeSplit(
  folder: string,
  { areas, boundary }: Decomposition,
  { overwrite = false }: { overwrite?: boolean } = {},
): { areas: string[]; boundary: string } {
  const names = areas.map((area) => areaFileName(area.id));
  const folded = new Map<string, string>();
  for (const name of names) {
    const key = name.normalize().toLowerCase();
    if (folded.has(key)) {
      const clash = `${folded.get(key)} and ${name} would be one file on Windows and macOS`;
      throw new InputError(`${clash}; rename one of the two areas`);
    }
    folded.set(key, name);
  }
  makeFolder(folder);
  const earlier = readdirSync(folder).filter(
    (name) => name === BOUNDARY_FILE || /^area-[^.]+(\.[0-9a-f]{16})?\.json$/.test(name),
  );
  if (earlier.length > 0 && !overwrite) {
    const problem = `already holds a split (${earlier[0]}); choose another folder, or add --overwrite`;
    throw new InputError(problem, { file: folder });
  }
  for (const name of earlier) rmSync(join(folder, name));

  const paths = {
    areas: names.map((name) => join(folder, name)),
    boundary: join(folder, BOUNDARY_FILE),
  };
  areas.forEach((area, k) => replaceFile(paths.areas[k], areaToJson(area)));
  replaceFile(paths.boundary, boundaryToJson(boundary));
  return paths;
}
