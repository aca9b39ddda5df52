import { line } from 'd3-shape';
import { bottomAxis, leftAxis, MARGIN } from './axes.js';
import { markup, type Markup } from './markup.js';
import { canShow, fitScale, type Axis, type Scale } from './scale.js';
import { INK, legend, lineSymbol, strokeOf, svg, type Size, type Stroke } from './style.js';

export interface Series extends Partial<Stroke> {
  /** A series with no label stays out of the legend. */
  label?: string;
  /** A value that its axis cannot show, such as NaN, leaves a gap. */
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** By default a line. */
  marks?: 'line' | 'line-and-dots' | 'dots' | 'rings';
  band?: { low: ArrayLike<number>; high: ArrayLike<number> };
  /** For hovering: point k is row `first + k` of the figure's table, in columns `x` and `y`. */
  rows?: { first: number; x: number; y: number };
}

export interface LineChart {
  title: string;
  x: Axis;
  y: Axis;
  series: Series[];
  /** A level to mark, such as a tolerance. */
  level?: { value: number; label: string };
  /** Ranges of x to tint. */
  stripes?: [number, number][];
  /** Without the legend, which goes below. */
  size?: Size;
}

type Point = [x: number, y: number];

const pathThrough = line().digits(2);

interface Scales {
  x: Scale;
  y: Scale;
}

/** A complete SVG document. Its size depends on the pixels, not on the number of points. */
export function lineChart(chart: LineChart): Markup {
  const { width, height } = chart.size ?? { width: 620, height: 360 };
  const across: [number, number] = [MARGIN.left, width - MARGIN.right];
  const [top, bottom] = [MARGIN.top, height - MARGIN.bottom];
  const { level, stripes = [] } = chart;
  const series = chart.series.map((one, k) => ({
    ...(one.colour ? { colour: one.colour } : strokeOf(k)),
    ...one,
  }));
  const ys = series.flatMap(({ y, band }) => (band ? [y, band.low, band.high] : [y]));
  const x = fitScale(chart.x, [...series.map((one) => one.x), ...stripes], across, 70);
  const y = fitScale(chart.y, [...ys, level ? [level.value] : []], [bottom, top], 34);
  const scales = { x: x.scale, y: y.scale };

  const entries = series.flatMap((one) =>
    one.label ? { label: one.label, symbol: symbolOf(one) } : [],
  );
  const rule = { colour: INK.faint, dash: '3 3' };
  if (level) entries.push({ label: level.label, symbol: lineSymbol(rule, 1) });
  const key = legend(entries, height, width);
  return svg(chart.title, { width, height: height + key.height }, [
    stripes.map(([from, to]) => {
      const [left, right] = [x.scale.at(from), x.scale.at(to)];
      return markup`<rect x="${left}" y="${top}" width="${right - left}" height="${bottom - top}" fill="#f3f3f3"/>`;
    }),
    leftAxis(chart.y.label, y, across),
    bottomAxis(chart.x.label, x, [top, bottom], { grid: chart.x.ticks === undefined }),
    level &&
      markup`<path d="M${across[0]} ${y.scale.at(level.value)}H${across[1]}" stroke="${rule.colour}" stroke-dasharray="${rule.dash}"/>`,
    series.map((one) => drawBand(one, scales)),
    markup`<g data-scales="${JSON.stringify(scales)}">${series.map((one) => drawSeries(one, scales))}</g>`,
    key.body,
  ]);
}

function symbolOf(series: Series & Stroke): Markup {
  const { marks = 'line' } = series;
  return marks === 'dots' || marks === 'rings' ? drawMarks([[0, 0]], series) : lineSymbol(series);
}

function drawSeries(series: Series & Stroke, scales: Scales): Markup {
  const { marks = 'line', colour, dash, rows } = series;
  const pieces = toPixels(series.x, series.y, scales);
  const hover = rows && markup` data-rows="${JSON.stringify({ ...rows, count: series.x.length })}"`;
  const isLine = marks === 'line' || marks === 'line-and-dots';
  const path = isLine && pieces.map((piece) => pathThrough(thinned(piece)) ?? '');
  const stroke =
    path &&
    markup`<path class="line" d="${path}" fill="none" stroke="${colour}" stroke-width="1.6" stroke-linejoin="round"${dash && markup` stroke-dasharray="${dash}"`}/>`;
  // A point with no neighbour draws no line.
  const dots = (marks === 'line' ? pieces.filter((piece) => piece.length === 1) : pieces).flat();
  return markup`<g class="series"${hover}>${stroke}${dots.length > 0 && drawMarks(dots, series)}</g>`;
}

/** One path for all marks, with one mark at most on any pixel. */
function drawMarks(points: Point[], { x, marks, colour }: Series & Stroke): Markup {
  const radius = x.length <= 80 ? 3 : x.length <= 600 ? 1.8 : 1.2;
  const distinct = [
    ...new Map(points.map((p) => [`${Math.round(p[0])} ${Math.round(p[1])}`, p])).values(),
  ];
  if (marks === 'rings' && radius >= 3) {
    const r = radius + 2.5;
    const rings = distinct.map(([x, y]) => markup`M${x - r} ${y}a${r} ${r} 0 1 0 0-.01`);
    return markup`<path class="marks" d="${rings}" fill="none" stroke="${colour}" stroke-width="1.5"/>`;
  }
  // Where rings would be a tangle, a pale halo stands behind the dot that is drawn over it.
  const halo = marks === 'rings';
  const dots = distinct.map(([x, y]) => markup`M${x} ${y}h0`);
  return markup`<path class="marks" d="${dots}" stroke="${colour}" stroke-width="${2 * radius + (halo ? 4 : 0)}" stroke-linecap="round"${halo && markup` opacity="0.45"`}/>`;
}

function drawBand({ x, band, colour }: Series & Stroke, scales: Scales): Markup | undefined {
  if (band === undefined) return undefined;
  const lowest = scales.y.min;
  const lows = Array.from(band.low, (value) => Math.max(value, lowest));
  const [low, high] = [lows, band.high].map((y) => thinned(toPixels(x, y, scales).flat()));
  if (high.length === 0) return undefined;
  return markup`<path class="band" d="${pathThrough([...high, ...low.reverse()]) ?? ''}Z" fill="${colour}" fill-opacity="0.18"/>`;
}

/** The unbroken stretches of points that the scales can show. */
function toPixels(xs: ArrayLike<number>, ys: ArrayLike<number>, { x, y }: Scales): Point[][] {
  const pieces: Point[][] = [[]];
  for (let k = 0; k < xs.length; k++) {
    const piece = pieces[pieces.length - 1];
    if (canShow(x, xs[k]) && canShow(y, ys[k])) piece.push([x.at(xs[k]), y.at(ys[k])]);
    else if (piece.length > 0) pieces.push([]);
  }
  return pieces.filter((piece) => piece.length > 0);
}

/** Of successive points in one column of pixels, the first, the last and the two extremes. */
function thinned(points: Point[]): Point[] {
  const kept: Point[] = [];
  for (let first = 0, next = 1; first < points.length; first = next++) {
    let [lowest, highest] = [first, first];
    const column = Math.floor(points[first][0]);
    for (; next < points.length && Math.floor(points[next][0]) === column; next++) {
      if (points[next][1] < points[lowest][1]) lowest = next;
      if (points[next][1] > points[highest][1]) highest = next;
    }
    const chosen = [...new Set([first, lowest, highest, next - 1])].sort((a, b) => a - b);
    kept.push(...chosen.map((k) => points[k]));
  }
  return kept;
}
