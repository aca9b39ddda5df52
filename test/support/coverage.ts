/**
 * Vitest's V8 coverage, for code that Node loads from dist. V8 counts by offsets into the built
 * files, so the provider must read those as they are on disk, and not as Vite would transform them.
 */
import { readFile } from 'node:fs/promises';
import v8 from '@vitest/coverage-v8';

export default {
  ...v8,
  async getProvider() {
    const provider = await v8.getProvider();
    provider.transformFile = async (file) => ({
      code: await readFile(file, 'utf8'),
      map: JSON.parse(await readFile(`${file}.map`, 'utf8')),
    });
    return provider;
  },
};
