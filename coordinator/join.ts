/** The start of an epoch: every agent joins, and all agree on how the run goes. */
import { ALL_FEATURES, type Features } from '../shared/algorithms/features.js';
import { InputError } from '../shared/errors.js';
import type { Joined } from '../shared/transport/messages.js';
import type { Recovery } from './recovery.js';
import type { RunRequest } from './run-types.js';
import type { Session } from './session.js';

/** Gives the features that the run uses. */
export async function join(
  session: Session,
  request: RunRequest,
  recovery?: Recovery,
): Promise<Features> {
  const joined = await joinAgents(session, request);
  recovery?.rollBack(joined);
  return ALL_FEATURES;
}

async function joinAgents(session: Session, request: RunRequest): Promise<Joined[]> {
  const { boundary, settings, areas, warmStart } = request;
  const remote = request.agents.kind === 'remote' && (await import('../shared/areas/ties.js'));
  const ties = remote ? remote.tiesByArea(boundary) : [];
  const joined = await session.ask(
    (peer) => ({
      kind: 'join',
      settings,
      area: areas?.[peer],
      ties: ties[peer],
      warmStart: warmStart?.get(boundary.areas[peer]),
    }),
    'joined',
  );
  joined.forEach(({ tiesDigest }, peer) => {
    if (!remote || tiesDigest === undefined || tiesDigest === remote.digestTies(ties[peer])) return;
    throw new InputError(`area ${boundary.areas[peer]} has other tie-lines than the coordinator`);
  });
  return joined;
}
