/** The PV curves of a trace, as a table and as a plot. */
import type { Series } from '../plot/line-chart.js';
import type { ContinuationPoint, ContinuationTrace } from './types.js';

const PLOTTED_BUSES = 5;

/** The point with the largest λ. */
export const peakOf = ({ points }: ContinuationTrace): ContinuationPoint =>
  points.reduce((peak, point) => (point.lambda > peak.lambda ? point : peak));

/** The ids of the buses, by how far their voltage has fallen at the peak. */
export function weakestBuses(trace: ContinuationTrace): number[] {
  const peak = peakOf(trace);
  const change = peak.vm.map((vm, k) => vm - trace.points[0].vm[k]);
  return [...change.keys()].sort((a, b) => change[a] - change[b]).map((k) => trace.buses[k]);
}

function positionsOf({ buses }: ContinuationTrace, ids: number[]): number[] {
  const positions = new Map(buses.map((id, k) => [id, k]));
  return ids.map((id) => positions.get(id) ?? -1);
}

export function* pvRows(
  trace: ContinuationTrace,
  ids = trace.buses,
): Generator<(string | number)[]> {
  const positions = positionsOf(trace, ids);
  yield ['lambda', 'load_mw', ...ids.map((id) => `vm_${id}`)];
  for (const { lambda, loadMw, vm } of trace.points) {
    yield [lambda, loadMw, ...positions.map((k) => vm[k])];
  }
}

/** An SVG document. The events are ringed on the first curve. */
export async function pvPlot(
  trace: ContinuationTrace,
  ids = weakestBuses(trace).slice(0, PLOTTED_BUSES),
): Promise<string> {
  const { lineChart } = await import('../plot/line-chart.js');
  const { INK } = await import('../plot/style.js');
  const positions = positionsOf(trace, ids);
  const curve = (points: ContinuationPoint[], bus: number): Series => ({
    x: points.map(({ lambda }) => lambda),
    y: points.map(({ vm }) => vm[bus]),
  });
  const series = positions.map((bus, k) => ({
    ...curve(trace.points, bus),
    label: `bus ${ids[k]}`,
  }));
  const eventLambdas = new Set(trace.events.map(({ lambda }) => lambda));
  const atEvents = trace.points.filter(({ lambda }) => eventLambdas.has(lambda));
  return lineChart({
    title: `PV curves of ${trace.network.name}`,
    x: { label: 'λ (0 is the base case, 1 the target)' },
    y: { label: 'Voltage (p.u.)' },
    series: [
      ...series,
      { ...curve(atEvents, positions[0]), label: 'events', marks: 'rings', colour: INK.faint },
    ],
  }).text;
}
