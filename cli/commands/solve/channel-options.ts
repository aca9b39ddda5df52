/** The flags of the simulated imperfect channel. */
import { Option, type Command } from 'commander';
import type { Channel } from '../../../shared/algorithms/channel/channel.js';
import { integer, nonNegativeNumber, probability } from '../../output.js';

export interface ChannelFlags {
  loss?: number;
  noise?: number;
  seed?: number;
  channel?: string;
}

export function addChannelOptions(command: Command): Command {
  const options = [
    new Option('--loss <p>', 'the share of messages lost').argParser(probability),
    new Option('--noise <sigma>', 'Gaussian noise on each value, per unit').argParser(
      nonNegativeNumber,
    ),
    new Option('--seed <n>', 'of the random draws (default: 0)').argParser(integer),
    new Option(
      '--channel <file>',
      'YAML or JSON: bursts, delay, chosen links, slow or lying agents',
    ),
  ];
  for (const option of options) command.addOption(option.helpGroup('Simulated channel:'));
  return command;
}

/** The file's channel, with the flags in place of its own values. */
export async function channelOf({
  loss,
  noise,
  seed,
  channel: file,
}: ChannelFlags): Promise<Channel> {
  const flags = Object.entries({ loss, noise, seed }).filter(([, value]) => value !== undefined);
  return { ...(file !== undefined && (await readChannel(file))), ...Object.fromEntries(flags) };
}

async function readChannel(file: string): Promise<Channel> {
  const { YamlDocument } = await import('../../../shared/support/yaml-document.js');
  const { checkChannel } = await import('../../../shared/algorithms/channel/channel.js');
  const document = await YamlDocument.read(file);
  return document.checked([], () => checkChannel(document.value));
}
