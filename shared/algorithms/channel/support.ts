import type { AreaId } from '../../grid/areas/area.js';
import { InputError } from '../../support/errors.js';
import type { Algorithm, RunSettings } from '../algorithm.js';
import { checkChannel } from './channel.js';

/** Refuses a channel that is not valid, or that the algorithm would ignore. */
export function checkChannelSupport(
  algorithm: Algorithm,
  { channel }: RunSettings,
  areas?: readonly AreaId[],
): void {
  if (channel === undefined) return;
  checkChannel(channel, areas);
  if (algorithm.simulatesChannel) return;
  throw new InputError(
    `${algorithm.name} needs exact messages and cannot run on a simulated channel; choose admm`,
  );
}
