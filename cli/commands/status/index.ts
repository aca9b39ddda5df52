import type { Command } from 'commander';
import { natsOf } from '../../../library/arguments.js';
import { areaNames } from '../../../shared/transport/messages.js';
import type { AgentStatus, RunStatus } from '../../../shared/transport/nats/observe.js';
import { addConnectionOptions, type NatsFlags, seconds } from '../../nats-options.js';
import { formatTable, print, printJson } from '../../output.js';

interface StatusFlags extends NatsFlags {
  listen: number;
  json?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('status')
    .description('show who is connected to each run, its round, and whom it is waiting for')
    .option('--listen <seconds>', 'how long to listen for heartbeats', seconds, 1.2)
    .option('--json', 'print one JSON object instead of the tables');
  addConnectionOptions(command).action(action);
}

async function action(flags: StatusFlags): Promise<void> {
  const nats = natsOf(flags);
  const { observeRuns } = await import('../../../shared/transport/nats/observe.js');
  const runs = await observeRuns(nats, flags.listen);
  if (flags.json) return printJson({ runs: runs.map(toJson) });
  const nobody = `Nobody is connected${flags.run === undefined ? '' : ` to run "${flags.run}"`}.`;
  print(runs.map(describe).join('\n\n') || nobody);
}

function toJson({ agents, ...run }: RunStatus): object {
  const renamed = ({ waitingFor, ...rest }: Omit<RunStatus, 'agents'> | AgentStatus): object => ({
    ...rest,
    waiting_for: waitingFor,
  });
  return { ...renamed(run), agents: agents.map(renamed) };
}

function describe(status: RunStatus): string {
  const { run, coordinator, iteration, round, waitingFor, dropped, agents } = status;
  const facts = [
    coordinator ? `iteration ${iteration}, round ${round}` : 'waiting for the coordinator',
    ...(waitingFor.length > 0 ? [`waiting for ${areaNames(waitingFor)}`] : []),
    ...(dropped > 0 ? [`${dropped} bad messages dropped by the coordinator`] : []),
  ];
  const rows = agents.map((agent) => [agent.area, stateOf(agent), agent.round, agent.dropped]);
  const table = formatTable(['Area', 'Agent', 'Round', 'Dropped'], rows);
  return `Run "${run}": ${facts.join(', ')}\n${table}`;
}

function stateOf({ connected, computing, waitingFor }: AgentStatus): string {
  if (!connected) return 'absent';
  if (computing) return 'connected, computing';
  return waitingFor.length > 0 ? `connected, waiting for ${areaNames(waitingFor)}` : 'connected';
}
