/** Finds a `nats-server` program for tests and benchmarks, fetching one if there is none. */
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { delimiter, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../../shared/support/errors.js';

const CACHE = fileURLToPath(new URL('../../../node_modules/.cache/tieline', import.meta.url));
const IMAGE = 'nats:2.10-alpine';

/** Each puts the program somewhere under an empty folder, and gives its path. */
type Source = (folder: string) => string | Promise<string>;

interface Places {
  systemFolders: string[];
  cache: string;
  sources: Record<string, Source>;
}

const USUAL_PLACES: Places = {
  systemFolders: ['/usr/sbin'],
  cache: CACHE,
  sources: { Docker: fromDocker, apt: fromApt },
};

export async function findNatsServer(
  env: NodeJS.ProcessEnv = process.env,
  { systemFolders, cache, sources }: Places = USUAL_PLACES,
): Promise<string> {
  const chosen = env.TIELINE_NATS_SERVER;
  if (chosen) {
    if (isProgram(chosen)) return chosen;
    throw new Error(`TIELINE_NATS_SERVER names ${chosen}, which is not a program`);
  }
  const name = process.platform === 'win32' ? 'nats-server.exe' : 'nats-server';
  const folders = [...(env.PATH?.split(delimiter) ?? []), ...systemFolders, cache];
  const found = folders.map((folder) => join(folder, name)).find(isProgram);
  if (found !== undefined) return found;

  const failures: string[] = [];
  fs.mkdirSync(cache, { recursive: true });
  for (const [label, source] of Object.entries(sources)) {
    const folder = fs.mkdtempSync(join(cache, 'fetch-'));
    try {
      const program = await source(folder);
      execFileSync(program, ['--version'], { stdio: 'pipe' });
      fs.renameSync(program, join(cache, name));
      return join(cache, name);
    } catch (error) {
      failures.push(`  ${label}: ${messageOf(error).split('\n')[0]}`);
    } finally {
      fs.rmSync(folder, { recursive: true, force: true });
    }
  }
  const remedy = [
    'Install it ("apt install nats-server", "brew install nats-server", or from',
    'https://github.com/nats-io/nats-server/releases), or set TIELINE_NATS_SERVER to its path.',
  ];
  throw new Error(['No nats-server was found or fetched.', ...failures, ...remedy].join('\n'));
}

function isProgram(path: string): boolean {
  try {
    fs.accessSync(path, fs.constants.X_OK);
    return fs.statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Copies the static program out of the image, since tests kill, restart and cluster servers. */
async function fromDocker(folder: string): Promise<string> {
  if (process.platform !== 'linux') throw new Error("the image's program runs on Linux only");
  const { NatsContainer } = await import('@testcontainers/nats');
  const container = await new NatsContainer(IMAGE).start();
  try {
    const archive = await container.copyArchiveFromContainer('/usr/local/bin/nats-server');
    execFileSync('tar', ['-x', '-C', folder], { input: await buffer(archive) });
    return join(folder, 'nats-server');
  } finally {
    await container.stop();
  }
}

/** With package lists of its own, apt needs no root. */
export function fromApt(folder: string): string {
  const places = {
    'Dir::State::Lists': join(folder, 'lists'),
    'Dir::Cache': join(folder, 'cache'),
  };
  for (const place of Object.values(places))
    fs.mkdirSync(join(place, 'partial'), { recursive: true });
  const options = Object.entries(places).flatMap(([name, place]) => ['-o', `${name}=${place}`]);
  const run = (program: string, ...args: string[]): Buffer =>
    execFileSync(program, args, { cwd: folder, stdio: 'pipe', timeout: 150_000 });
  run('apt-get', ...options, 'update');
  run('apt-get', ...options, 'download', 'nats-server');
  const archive = fs.readdirSync(folder).find((name) => name.endsWith('.deb'));
  run('dpkg', '-x', archive ?? 'nats-server.deb', '.');
  const program = ['usr/sbin', 'usr/bin']
    .map((bin) => join(folder, bin, 'nats-server'))
    .find(isProgram);
  if (program === undefined) throw new Error('the package holds no nats-server');
  return program;
}
