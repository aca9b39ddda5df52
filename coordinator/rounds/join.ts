/** The start of an epoch: every agent joins, and all agree on how the run goes. */
import {
  ALL_FEATURES,
  type Feature,
  FEATURES,
  type Features,
  knownFeatures,
  leftOut,
  tooOld,
} from '../../shared/algorithms/features.js';
import {
  type AreaReferences,
  planReferences,
  settleReferences,
} from '../../shared/grid/areas/references.js';
import type { Terms } from '../../shared/transport/checkpoint-file.js';
import { InputError } from '../../shared/support/errors.js';
import { areaNames, type Joined, type Request } from '../../shared/transport/messages.js';
import type { Recovery } from './recovery.js';
import type { RunRequest } from './run-types.js';
import type { Session } from './session.js';

/** Gives the features that the run uses. */
export async function join(
  session: Session,
  request: RunRequest,
  recovery?: Recovery,
): Promise<Features> {
  const { algorithm, boundary, onEvent } = request;
  const warn = (event: string, message: string): void =>
    onEvent?.({ level: 'warning', event, message });
  const joined = await joinAgents(session, request);
  const lacking = (feature: string): string | undefined => {
    const areas = boundary.areas.filter((_, peer) => !joined[peer].features?.includes(feature));
    return areas.length > 0 ? areaNames(areas) : undefined;
  };
  const byArea = joined.map((agent, peer) => referencesOf(agent, request, peer));
  const plan = planReferences(boundary, byArea);
  const fresh: Terms = {
    features: [...ALL_FEATURES].filter((feature) => !lacking(feature)),
    references: plan.references,
  };

  const obstacle = ({ features, references }: Terms): string | undefined => {
    for (const name of features) {
      const party = ALL_FEATURES.has(name as Feature) ? lacking(name) : 'the coordinator';
      if (party) return `the checkpoint needs the feature "${name}", which is missing at ${party}`;
    }
    const then = byArea.map(({ pieces, fixed }, peer) => ({
      fixed,
      pieces: pieces?.map((p, k) => ({ ...p, reference: references[peer]?.[k] ?? p.reference })),
    }));
    if (planReferences(boundary, then).dropped.length === 0) return undefined;
    return 'the checkpoint was taken with several angle references in one island';
  };
  const terms = recovery?.rollBack(joined, fresh, obstacle) ?? fresh;
  const features = knownFeatures(terms.features);

  for (const feature of leftOut(algorithm, features)) {
    const parties = lacking(feature);
    if (parties) warn('feature_left_out', tooOld(feature, parties));
    else if (feature !== 'angle-reference') {
      warn('feature_left_out', `resuming without ${FEATURES[feature]}, which the checkpoint lacks`);
    }
  }
  joined.forEach(({ notes = [] }, peer) => {
    const prefix = joined.length > 1 ? `area ${boundary.areas[peer]}: ` : '';
    for (const note of notes) warn('reference_changed', prefix + note);
  });
  if (terms === fresh) {
    for (const { keeper, areas } of plan.dropped) {
      const change = `area ${keeper} keeps its own, and the rest, in ${areaNames(areas)}, are freed`;
      warn('reference_changed', `an island has several reference buses: ${change}`);
    }
    for (const area of plan.added) {
      warn('reference_changed', `an island has no reference bus: area ${area} chooses one`);
    }
  }

  // Requests are numbered, so an agent that is too old for `Agree` gets an empty one instead.
  await session.ask((peer): Request => {
    const { features: offered, pieces = [] } = joined[peer];
    if (offered === undefined) return { kind: 'reportRequest', shared: false, solution: false };
    const references = pieces.map((piece, k) => terms.references[peer]?.[k] ?? piece.reference);
    return { kind: 'agree', features: terms.features, references };
  }, 'report');
  return features;
}

/** An old agent tells nothing, but the coordinator knows an area that it has handed over. */
function referencesOf(agent: Joined, { areas }: RunRequest, peer: number): AreaReferences {
  if (agent.features !== undefined) return { pieces: agent.pieces ?? [], fixed: false };
  const handed = agent.tiesDigest === undefined ? areas?.[peer] : undefined;
  return { pieces: handed && settleReferences(handed).pieces, fixed: true };
}

async function joinAgents(session: Session, request: RunRequest): Promise<Joined[]> {
  const { boundary, settings, areas, warmStart } = request;
  const remote =
    request.agents.kind === 'remote' && (await import('../../shared/grid/areas/ties.js'));
  const ties = remote ? remote.tiesByArea(boundary) : [];
  const joined = await session.ask(
    (peer) => ({
      kind: 'join',
      settings,
      features: [...ALL_FEATURES],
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
