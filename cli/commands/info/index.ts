import type { Command } from 'commander';
import type { Overview, Totals } from '../../../shared/grid/areas/overview.js';
import { inService } from '../../../shared/grid/network/in-service.js';
import type { Network } from '../../../shared/grid/network/network.js';
import { addAreaOptions, type AreaFlags } from '../../area-options.js';
import { addCaseOptions, loadCase, type CaseOptions } from '../../case-input.js';
import { fixed, formatTable, print, printJson, warn } from '../../output.js';

interface Flags extends CaseOptions, AreaFlags {
  json?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('info')
    .description("show a case's counts, totals, areas, tie-lines and warnings")
    .argument('<case>', 'the case file, or - for standard input')
    .option('--json', 'print one JSON object instead of the summary');
  addCaseOptions(addAreaOptions(command)).action(info);
}

async function info(path: string, flags: Flags): Promise<void> {
  const warnings: string[] = [];
  const network = await loadCase(path, flags, warnings);
  const { areaChoice } = await import('../../../library/arguments.js');
  const { assignAreas } = await import('../../../library/areas.js');
  const { overviewOf } = await import('../../../shared/grid/areas/overview.js');
  const choice = await areaChoice(network, { ...flags, warn });
  const overview = overviewOf(network, assignAreas(network, choice));
  if (flags.json) printJson({ ...asJson(network, overview), warnings });
  else printSummary(network, overview, warnings.length);
}

function countsOf({ buses, generators, branches, dcLines }: Network): Record<string, number> {
  return {
    buses: buses.length,
    generators: generators.length,
    branches: branches.length,
    transformers: branches.filter((branch) => branch.transformer).length,
    dc_lines: dcLines.length,
  };
}

function asJson(network: Network, { islands, totals, areas, interfaces }: Overview): object {
  const powers = ({ tieLines, load, reactiveLoad, capacity }: Totals): object => ({
    tie_lines: tieLines,
    load_mw: load,
    load_mvar: reactiveLoad,
    capacity_mw: capacity,
  });
  return {
    name: network.name,
    base_mva: network.baseMva,
    ...countsOf(network),
    in_service: countsOf(inService(network)),
    islands,
    areas: areas.length,
    ...powers(totals),
    by_area: areas.map((a) => ({
      area: a.area,
      buses: a.buses,
      generators: a.generators,
      ...powers(a),
    })),
    interfaces: interfaces.map(({ areas: pair, branches, dcLines, rating }) => ({
      areas: pair,
      branches,
      dc_lines: dcLines,
      rating_mva: rating,
    })),
  };
}

function printSummary(network: Network, overview: Overview, warnings: number): void {
  const { totals, areas, interfaces } = overview;
  const amount = (value: number): string => (Number.isFinite(value) ? fixed(value, 2) : 'no limit');
  const facts = [
    ['Case', network.name],
    ['Base', `${network.baseMva} MVA`],
    ['Load', `${amount(totals.load)} MW, ${amount(totals.reactiveLoad)} MVAr`],
    ['Capacity', Number.isFinite(totals.capacity) ? `${amount(totals.capacity)} MW` : 'no limit'],
    ['Islands', overview.islands],
    ['Areas', areas.length],
    ['Tie-lines', totals.tieLines],
    ['Warnings', warnings],
  ];
  const [all, live] = [network, inService(network)].map((part) => Object.values(countsOf(part)));
  const kinds = ['Buses', 'Generators', 'Branches', '  of them transformers', 'DC lines'];
  const tables = [
    formatTable([], facts),
    formatTable(
      ['', 'All', 'In service'],
      kinds.map((kind, k) => [kind, all[k], live[k]]),
    ),
  ];
  if (areas.length > 1) {
    const header = ['Area', 'Buses', 'Generators', 'Load MW', 'Capacity MW', 'Tie-lines'];
    const rows = areas.map((a) => [
      a.area,
      a.buses,
      a.generators,
      amount(a.load),
      amount(a.capacity),
      a.tieLines,
    ]);
    tables.push(formatTable(header, rows));
  }
  if (interfaces.length > 0) {
    const rows = interfaces.map((i) => [...i.areas, i.branches, i.dcLines, amount(i.rating)]);
    tables.push(formatTable(['Area', 'To area', 'AC lines', 'DC lines', 'Rating MVA'], rows));
  }
  print(tables.join('\n\n'));
}
