import { scaleLinear, scaleLog } from 'd3-scale';
import { markup, type Content } from './markup.js';

/** Maps values from `min` to `max` onto pixels from `start` to `end`. */
export interface Scale {
  log: boolean;
  min: number;
  max: number;
  start: number;
  end: number;
  at(value: number): number;
}

export interface Tick {
  value: number;
  label: Content;
}

export interface Axis {
  label: string;
  log?: boolean;
  /** The range takes in 0. */
  zero?: boolean;
  /** Ticks fall on whole numbers. */
  whole?: boolean;
  /** The range is that of the data, not widened to the next ticks. */
  tight?: boolean;
  /** In place of the usual ones. */
  ticks?: Tick[];
}

/** Values beyond this, as a diverging run gives, would overflow the arithmetic of a scale. */
const LARGEST = 1e100;

export function canShow(axis: { log?: boolean }, value: number): boolean {
  return Math.abs(value) < LARGEST && (!axis.log || value > 1 / LARGEST);
}

/** A scale that holds every value that the axis can show, with ticks some `spacing` pixels apart. */
export function fitScale(
  axis: Axis,
  values: Iterable<ArrayLike<number>>,
  [start, end]: [number, number],
  spacing: number,
): { scale: Scale; ticks: Tick[] } {
  let [low, high] = axis.zero ? [0, 0] : [Infinity, -Infinity];
  for (const list of values) {
    for (let k = 0; k < list.length; k++) {
      if (canShow(axis, list[k])) [low, high] = [Math.min(low, list[k]), Math.max(high, list[k])];
    }
  }
  if (low > high) [low, high] = [1, 1];
  const count = Math.max(2, Math.floor(Math.abs(end - start) / spacing));
  const { log = false } = axis;
  const { domain, ticks } = log ? decades(low, high, count) : roundSteps(axis, low, high, count);
  const [min, max] = domain;
  const at = log ? scaleLog(domain, [start, end]) : scaleLinear(domain, [start, end]);
  return { scale: { log, min, max, start, end, at }, ticks: axis.ticks ?? ticks };
}

interface Range {
  domain: number[];
  ticks: Tick[];
}

function decades(low: number, high: number, count: number): Range {
  const first = Math.floor(Math.log10(low));
  const last = Math.max(Math.ceil(Math.log10(high)), first + 1);
  const powers = scaleLinear()
    .domain([first, last])
    .ticks(Math.min(count, last - first));
  const ticks = powers.map((power) => ({
    value: 10 ** power,
    label: markup`10<tspan dy="-5" font-size="9">${String(power).replace('-', '−')}</tspan>`,
  }));
  return { domain: [10 ** first, 10 ** last], ticks };
}

function roundSteps(axis: Axis, low: number, high: number, count: number): Range {
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (high - low <= 1e-4 * size || size < 1 / LARGEST) {
    const pad = axis.whole || size < 1 / LARGEST ? 1 : 0.01 * size;
    [low, high] = [axis.zero && low === 0 ? 0 : low - pad, high + pad];
  }
  if (axis.whole) count = Math.min(count, Math.ceil(high - low));
  const scale = scaleLinear().domain([low, high]);
  if (!axis.tight) scale.nice(count);
  const isExtreme = size > 0 && (size < 1e-3 || size >= 1e15);
  const format = scale.tickFormat(count, isExtreme ? '~e' : size >= 1e4 ? '~s' : '~f');
  const values = scale.ticks(count).filter((value) => !axis.whole || Number.isInteger(value));
  const ticks = values.map((value) => ({ value, label: value === 0 ? '0' : format(value) }));
  return { domain: scale.domain(), ticks };
}
