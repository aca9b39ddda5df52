import { existsSync, statSync } from 'node:fs';
import type { Command } from 'commander';
import { natsOf } from '../../../library/arguments.js';
import type { Boundary } from '../../../shared/grid/areas/area.js';
import { loadCase } from '../../case-input.js';
import { addSolveOptions, type SolveFlags } from '../solve/options.js';

export function register(program: Command): void {
  const command = program
    .command('coordinate')
    .description('coordinate agents that run elsewhere, over NATS')
    .argument('<file>', 'a case, whose areas the agents are sent, or the boundary.json of split');
  addSolveOptions(command).action(action);
}

async function action(path: string, flags: SolveFlags): Promise<void> {
  const nats = natsOf(flags);
  const input = (await readIfBoundary(path)) ?? (await loadCase(path, flags));
  const { coordinate } = await import('../../../library/solve.js');
  const { runAndPrint } = await import('../solve/action.js');
  await runAndPrint(path, input, flags, (options) => coordinate(input, { ...options, nats }));
}

/** A case may be JSON too, so the content decides. A pipe cannot be read twice, and is a case. */
async function readIfBoundary(file: string): Promise<Boundary | undefined> {
  if (!existsSync(file) || !statSync(file).isFile()) return undefined;
  const { readBytes } = await import('../../../shared/support/source.js');
  const { decodeText } = await import('../../../shared/support/encoding.js');
  const text = decodeText(await readBytes(file));
  if (!/"format"\s*:\s*"tieline-/.test(text)) return undefined;
  const { boundaryFromJson } = await import('../../../shared/grid/areas/area-file.js');
  return boundaryFromJson(text, { file });
}
