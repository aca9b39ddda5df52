/** Reading a warm start, and telling the user how much of it counts. */
import type { SharedValue } from '../shared/algorithms/algorithm.js';
import type { AreaId, Boundary } from '../shared/grid/areas/area.js';
import { InputError } from '../shared/support/errors.js';
import type { Method, SolveOptions } from './options.js';
import type { RunRequest } from './rounds/run-types.js';
import type { Session } from './rounds/session.js';

/** Each area's shared values at the end of the earlier run, which must have had the same areas. */
export async function readWarmStart(
  { warmStart: source, onEvent }: SolveOptions,
  boundary: Boundary,
  { algorithm, settings: { model } }: Method,
): Promise<Map<AreaId, SharedValue[]> | undefined> {
  if (!source) return undefined;
  const file = typeof source === 'string' ? source : undefined;
  const { settings, agents } =
    typeof source === 'string'
      ? await (await import('./run-directory/read.js')).readStoredStart(source)
      : source;
  if (!algorithm.usesWarmStart) {
    const message = `${algorithm.name} takes no warm start, and starts cold`;
    onEvent?.({ level: 'warning', event: 'warm_start_ignored', message });
    return undefined;
  }
  if (settings && settings.model !== model) {
    const problem = `the earlier run used the ${settings.model} model, whose shared variables are not those of ${model}`;
    throw new InputError(problem, { file });
  }
  if (!Array.isArray(agents)) throw new InputError('a warm start needs the agents of a result');
  const start = new Map(agents.map((agent) => [agent?.area, agent?.shared as SharedValue[]]));
  if (start.size !== boundary.areas.length || !boundary.areas.every((area) => start.has(area))) {
    const areas = `had areas ${[...start.keys()].join(', ')}, not ${boundary.areas.join(', ')}`;
    throw new InputError(`the earlier run ${areas}; a warm start needs the same ones`, { file });
  }
  for (const [area, shared] of start) {
    const problem = Array.isArray(shared)
      ? shared.map(entryProblem).find(Boolean)
      : 'its shared values are not a list';
    if (problem) throw new InputError(`bad warm start for area ${area}: ${problem}`, { file });
  }
  if (boundary.buses.length > 0 && [...start.values()].every(({ length }) => length === 0)) {
    const problem = 'the earlier run ended with no shared values to start from';
    throw new InputError(`${problem}; ipm and central leave none`, { file });
  }
  return start;
}

function entryProblem(entry: unknown, position: number): string | undefined {
  const { name, neighbour, value, dual, penalty = 1 }: Record<string, unknown> = Object(entry);
  if (typeof name !== 'string') return `shared value ${position + 1} has no name`;
  if (typeof neighbour !== 'string' && !Number.isSafeInteger(neighbour)) {
    return `${name} names no neighbour`;
  }
  for (const [figure, x] of Object.entries({ value, dual, penalty })) {
    if (Number.isFinite(x) && (figure !== 'penalty' || Number(x) > 0)) continue;
    const wanted = figure === 'penalty' ? 'a finite number above 0' : 'a finite number';
    const found = typeof x === 'string' ? `"${x}"` : String(x);
    return `the ${figure} of ${name}, shared with area ${neighbour}, must be ${wanted}, not ${found}`;
  }
  return undefined;
}

/** Follows the algorithm's set-up, after which the agents can name their shared variables. */
export async function warnOfUnmatchedStart(
  session: Session,
  { warmStart, onEvent }: RunRequest,
): Promise<void> {
  if (warmStart === undefined || onEvent === undefined) return;
  const reports = await session.ask(
    () => ({ kind: 'reportRequest', shared: true, solution: false }),
    'report',
  );
  const key = ({ neighbour, name }: SharedValue): string => JSON.stringify([neighbour, name]);
  const found = reports.flatMap(({ shared }, peer) => {
    const given = new Set(warmStart.get(session.areas[peer])?.map(key));
    return shared.map((entry) => given.has(key(entry)));
  });
  const [matched, total] = [found.filter(Boolean).length, found.length];
  if (matched === total) return;
  const message =
    `the warm start matches ${matched || 'none'} of this run's ${total} shared values, ` +
    `so ${matched ? 'the others start' : 'the run starts'} cold`;
  onEvent({ level: 'warning', event: 'warm_start_unmatched', message, data: { matched, total } });
}
