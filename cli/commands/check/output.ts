/** Check reports and verifications, as text and as JSON. */
import {
  type CheckReport,
  DEFAULT_TOLERANCE,
  type Residuals,
  type Violation,
  violations,
} from '../../../shared/grid/check/check.js';
import type { SolutionErrors } from '../../../shared/grid/check/compare.js';
import type { ComponentKind } from '../../../shared/grid/check/families.js';
import { lookUp } from '../../../shared/grid/check/operating-point.js';
import { labelOf } from '../../../shared/grid/network/components.js';
import type { Network } from '../../../shared/grid/network/network.js';
import { RADIANS_PER_DEGREE } from '../../../shared/grid/network/units.js';
import type { Verification } from '../../../studies/verify.js';
import { type Cell, counted, fixed, formatTable } from '../../output.js';

const DEFAULT_TOP = 10;
const STATISTICS = ['max', 'mean', 'sum', 'worst'];

export const scientific = (value: number): string => (value === 0 ? '0' : value.toExponential(2));

type Namer = (kind: ComponentKind, id: number) => string;

/** Names the components of a network by kind and id. */
function namer(network: Network): Namer {
  const find = {
    bus: lookUp(network.buses, 'bus'),
    generator: lookUp(network.generators, 'generator'),
    branch: lookUp(network.branches, 'branch'),
    dc_line: lookUp(network.dcLines, 'DC line'),
  };
  return (kind, id) => labelOf(find[kind](id));
}

function statistics(nameOf: Namer, { max, mean, sum, worst, component }: Residuals): Cell[] {
  const name = worst === undefined ? '' : nameOf(component, worst);
  return [scientific(max), scientific(mean), scientific(sum), name];
}

const statisticsJson = ({ component, max, mean, sum, worst }: Residuals): object => ({
  component,
  max,
  mean,
  sum,
  worst: worst ?? null,
});

/** The amount in the unit that an engineer would give it. */
function inOwnUnit({ family, amount }: Violation, baseMva: number): [string, string] {
  if (family === 'angle') return [fixed(amount / RADIANS_PER_DEGREE, 4), 'degrees'];
  if (['voltage', 'cone', 'parallel'].includes(family)) return [fixed(amount, 4), 'p.u.'];
  const isActive = ['active_generation', 'active_balance', 'dc_line_loss'].includes(family);
  const isMixed = ['thermal', 'ohm', 'dc_line_limits'].includes(family);
  return [fixed(amount * baseMva, 4), isActive ? 'MW' : isMixed ? 'MVA' : 'MVAr'];
}

export function formatFamilies(network: Network, report: CheckReport): string {
  const nameOf = namer(network);
  const rows = report.families.map((family) => [family.family, ...statistics(nameOf, family)]);
  return formatTable(['residuals (p.u.)', ...STATISTICS], rows);
}

export function formatViolations(
  network: Network,
  report: CheckReport,
  tolerance = DEFAULT_TOLERANCE,
  top = DEFAULT_TOP,
): string {
  const found = violations(report, tolerance);
  const limit = `above ${tolerance} p.u. (the largest residual is ${scientific(report.maxViolation)})`;
  if (found.length === 0) return `No violation ${limit}.`;
  const nameOf = namer(network);
  const rows = found
    .slice(0, top)
    .map((v) => [v.family, nameOf(v.component, v.id), ...inOwnUnit(v, network.baseMva)]);
  const count = counted(found.length, 'violation');
  const heading = `${count} ${limit}${found.length > top ? `; the worst ${top}` : ''}:`;
  return `${heading}\n${formatTable([], rows).replace(/^/gm, '  ')}`;
}

export function reportJson(
  report: CheckReport,
  tolerance = DEFAULT_TOLERANCE,
  top = DEFAULT_TOP,
): object {
  const found = violations(report, tolerance);
  return {
    max_violation: report.maxViolation,
    violation_count: found.length,
    violations: found.slice(0, top),
    families: Object.fromEntries(report.families.map((f) => [f.family, statisticsJson(f)])),
  };
}

export function formatErrors(network: Network, errors: SolutionErrors): string {
  const nameOf = namer(network);
  const rows = errors.quantities.map((q) => [
    `${q.component} ${q.quantity}`,
    ...statistics(nameOf, q),
  ]);
  const costs = `Cost ${fixed(errors.cost, 2)} $/h against ${fixed(errors.otherCost, 2)} $/h`;
  return `${formatTable(['errors (p.u.)', ...STATISTICS], rows)}\n${costs}`;
}

export function errorsJson({ quantities, cost, otherCost }: SolutionErrors): object {
  const entries = quantities.map((q) => [`${q.component}_${q.quantity}`, statisticsJson(q)]);
  return { ...Object.fromEntries(entries), cost, other_cost: otherCost };
}

/** The lines that `solve --verify` adds to its summary. */
export function formatVerification(network: Network, verification: Verification): string {
  const heading = 'In an AC power flow with these set-points';
  if (verification.status !== 'converged') return `${heading}, ${verification.reason}.`;
  const { slackMw, lossMw, cost, report } = verification;
  const figures = formatTable(
    [],
    [
      ['  Slack pick-up', fixed(slackMw, 3), 'MW'],
      ['  Losses', fixed(lossMw, 3), 'MW'],
      ['  Cost', fixed(cost, 2), '$/h'],
    ],
  );
  return `${heading}:\n${figures}\n${formatViolations(network, report)}`;
}

/** The `verify` field of `solve --json`. */
export function verificationJson(verification: Verification): object {
  const { status } = verification;
  if (status !== 'converged') {
    return { status, reason: verification.reason, worst_bus: verification.worstBus };
  }
  const { slackMw, lossMw, cost, report } = verification;
  return { status, slack_mw: slackMw, loss_mw: lossMw, cost, ...reportJson(report) };
}
