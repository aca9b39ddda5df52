import { maxOf } from '../../shared/support/collections.js';
import { bottomAxis, MARGIN } from './axes.js';
import { markup, type Markup } from './markup.js';
import { fitScale, type Axis } from './scale.js';
import { boxSymbol, INK, legend, shorten, svg, textWidth } from './style.js';

export interface Bar {
  label: string;
  /** Stacked, one for each of the chart's parts. None may be negative. */
  values: number[];
  /** Written at the bar's end. */
  note?: string;
  /** Drawn as a whisker. */
  range?: [number, number];
}

/** Bar k shows row k of the figure's table when hovered. */
export interface BarChart {
  title: string;
  axis: Axis;
  parts: { label?: string; colour: string }[];
  bars: Bar[];
  /** The axis reaches at least this far. */
  reach?: number;
  width?: number;
  /** A few bars are spread out to take about this much. */
  height?: number;
}

function reachOf({ bars, reach = 0 }: BarChart): number[][] {
  const sums = bars.map(({ values }) => values.reduce((sum, value) => sum + value, 0));
  return [sums, bars.map(({ range }) => range?.[1] ?? 0), [reach]];
}

/** Where each part of a bar starts and ends. */
function stack(values: number[]): [number, number][] {
  let total = 0;
  return values.map((value) => [total, (total += value)]);
}

/** Bars that run to the right, one under another. */
export function rowChart(chart: BarChart): Markup {
  const { bars, parts, width = 620, height = 120 } = chart;
  const left =
    Math.min(
      300,
      maxOf(bars, (bar) => textWidth(bar.label), 0),
    ) + 16;
  const right = width - MARGIN.right - maxOf(bars, (bar) => textWidth(bar.note ?? ''), 0);
  const pitch = Math.min(72, Math.max(24, height / bars.length));
  const thickness = Math.max(16, 0.45 * pitch);
  const bottom = MARGIN.top + pitch * bars.length;
  const x = fitScale({ ...chart.axis, zero: true }, reachOf(chart), [left, right], 70);
  const { at } = x.scale;
  const rows = bars.map(({ label, values, note, range }, row) => {
    const spans = stack(values);
    const pieces = spans.map(
      ([from, to], k) =>
        markup`<rect x="${at(from)}" y="${-thickness / 2}" width="${at(to) - at(from)}" height="${thickness}" fill="${parts[k].colour}"/>`,
    );
    const whisker =
      range &&
      markup`<path d="M${at(range[0])} -4v8m0 -4H${at(range[1])}m0 -4v8" fill="none" stroke="${INK.text}"/>`;
    const end = at(Math.max(spans[spans.length - 1][1], range?.[1] ?? 0));
    return markup`<g data-row="${row}" transform="translate(0 ${MARGIN.top + (row + 0.5) * pitch})"><text x="${left - 8}" y="4" text-anchor="end">${shorten(label, left - 16)}</text>${pieces}${whisker}<text x="${end + 6}" y="4" fill="${INK.faint}">${note}</text></g>`;
  });
  const axis = bottomAxis(chart.axis.label, x, [MARGIN.top, bottom]);
  const entries = parts.flatMap(({ label, colour }) =>
    label ? { label, symbol: boxSymbol(colour) } : [],
  );
  const key = legend(entries, bottom + MARGIN.bottom, width);
  return svg(chart.title, { width, height: bottom + MARGIN.bottom + key.height }, [
    axis,
    rows,
    key.body,
  ]);
}
