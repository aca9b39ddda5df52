/** The flags that say how a case is cut into areas. */
import { InvalidArgumentError, Option, type Command } from 'commander';

export interface AreaFlags {
  areas?: number | 'area' | 'zone';
  partition?: string;
}

export function addAreaOptions(command: Command): Command {
  const areas = new Option('--areas <n>', 'a count, or the column to use: area (default) or zone');
  return command
    .addOption(areas.argParser(countOrColumn).conflicts('partition'))
    .option('--partition <file>', 'CSV file of bus,area lines');
}

function countOrColumn(text: string): AreaFlags['areas'] {
  if (text === 'area' || text === 'zone') return text;
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a whole number from 1, "area" or "zone".');
}
