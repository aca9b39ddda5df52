/** Subjects are `tieline.<run>.<sender>.<receiver>`, so that the server can police both ends. */
import { parseAreaId } from '../../grid/areas/area.js';
import { InputError } from '../../support/errors.js';
import { percentEscape } from '../../support/encoding.js';
import { COORDINATOR, type Party } from '../messages.js';
import { NATS_DEFAULTS } from './options.js';

/** In place of a receiver, for heartbeats. */
export const PRESENCE = 'presence';
/** The name of the key that may only listen to them. */
export const OBSERVER = 'observer';

/** A server refuses lines above 4,096 bytes, and a file system names above 255. */
const MAX_TOKEN = 120;

/** Any text as one token, safe in a subject, a server's configuration and a file name. */
function escapeToken(text: string, what: string): string {
  const token = percentEscape(text, /[^A-Za-z0-9_-]/gu);
  if (token === '' || token.length > MAX_TOKEN) {
    throw new InputError(`the ${what} "${text}" is too ${token ? 'long' : 'short'} for NATS`);
  }
  return token;
}

export function runToken(run: string = NATS_DEFAULTS.run): string {
  return escapeToken(run, 'run name');
}

export function partyToken(party: Party): string {
  return party === COORDINATOR ? 'coordinator' : `area-${escapeToken(String(party), 'area name')}`;
}

/** Undefined for a token that `partyToken` never gives. */
export function partyOf(token: string): Party | undefined {
  if (token === 'coordinator') return COORDINATOR;
  try {
    const party = parseAreaId(decodeURIComponent(token.replace(/^area-/, '')));
    return partyToken(party) === token ? party : undefined;
  } catch {
    return undefined;
  }
}

/** Each part is a token or the wildcard `*`. */
export function subject(run: string, sender: string, receiver: string): string {
  return `tieline.${run}.${sender}.${receiver}`;
}

/** All that a party listens to. Its own heartbeats show it a second process with its name. */
export function subscriptionsOf(party: Party, run: string): string[] {
  const token = partyToken(party);
  const heard = party === COORDINATOR ? ['*'] : [partyToken(COORDINATOR), token];
  return [subject(run, '*', token), ...heard.map((sender) => subject(run, sender, PRESENCE))];
}
