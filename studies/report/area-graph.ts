/** The areas as a graph, with the net flow between each pair. */
import type { StoredTieLine, StoredTotals } from '../../coordinator/run-directory/stored.js';
import { CONGESTED } from '../../coordinator/results/result.js';
import { maxOf } from '../../shared/support/collections.js';
import { layOutGraph, type Place } from '../plot/graph-layout.js';
import { markup, type Markup } from '../plot/markup.js';
import {
  boxSymbol,
  COLOURS,
  INK,
  legend,
  lineSymbol,
  shade,
  shorten,
  svg,
  type LegendEntry,
} from '../plot/style.js';
import { decimal, isFigure, rounded, type Figure, type Table } from './figure.js';

/** All the tie-lines between two areas. `flow` is the net MW from `from` to `to`, never negative. */
interface Corridor {
  from: number;
  to: number;
  flow: number;
  lines: StoredTieLine[];
}

const FREE = '#7d8894';
const MANY_AREAS = 20;
const MAX_LABELLED_CORRIDORS = 14;

export function areaGraph(areas: StoredTotals[], tieLines: StoredTieLine[]): Figure {
  const title = 'Areas and tie-line flows';
  const corridors = corridorsOf(areas, tieLines);
  const isLarge = areas.length > MANY_AREAS;
  const [width, height] = isLarge ? [1260, 680] : [620, 340];
  const radius = Math.max(
    4,
    Math.min(isLarge ? 17 : 26, 0.16 * Math.sqrt((width * height) / areas.length)),
  );
  const inset = radius + (areas.length <= 4 ? 30 : 12);
  const box = { left: 2 * inset, right: width - 2 * inset, top: inset, bottom: height - inset };
  const links = corridors.map(({ from, to }) => [from, to] as const);
  const places = layOutGraph(areas.length, links, box, 3.6 * radius);
  const prices = priceShades(areas);

  const largest = maxOf(corridors, ({ flow }) => flow, 1e-9);
  const edges = corridors.map((corridor, k) => {
    const thickness = 1.2 + (isLarge ? 5 : 6) * (corridor.flow / largest);
    const labelled = corridors.length <= MAX_LABELLED_CORRIDORS;
    return markup`<g data-row="${areas.length + k}">${drawCorridor(corridor, places, thickness, labelled)}</g>`;
  });
  const nodes = areas.map(({ area }, k) => {
    const share = prices.shares[k];
    return markup`<g data-row="${k}" transform="translate(${places[k].x} ${places[k].y})"><circle r="${radius}" fill="${share === undefined ? '#eee' : shade(share)}" stroke="${INK.text}" stroke-width="0.8"/>${drawName(String(area), radius, (share ?? 0) > 0.8)}</g>`;
  });
  const key = legend([...lineKey(corridors), ...prices.key], height, width);
  return {
    title,
    note: 'Arrows show the net flow between two areas. Colour shows the middle of the price range.',
    table: graphTable(areas, corridors),
    charts: [{ svg: svg(title, { width, height: height + key.height }, [edges, nodes, key.body]) }],
    span: isLarge ? 'whole' : undefined,
  };
}

function corridorsOf(areas: StoredTotals[], tieLines: StoredTieLine[]): Corridor[] {
  const order = new Map(areas.map(({ area }, k) => [area, k]));
  const pairs = new Map<string, Corridor>();
  for (const line of tieLines) {
    const [a, b] = [order.get(line.from_area), order.get(line.to_area)];
    if (a === undefined || b === undefined) continue;
    const [from, to] = a < b ? [a, b] : [b, a];
    const corridor = pairs.get(`${from} ${to}`) ?? { from, to, flow: 0, lines: [] };
    pairs.set(`${from} ${to}`, corridor);
    if (isFigure(line.pf_mw)) corridor.flow += a === from ? line.pf_mw : -line.pf_mw;
    corridor.lines.push(line);
  }
  return [...pairs.values()].map((c) =>
    c.flow < 0 ? { ...c, from: c.to, to: c.from, flow: -c.flow } : c,
  );
}

const isCongested = ({ lines }: Corridor): boolean =>
  lines.some((line) => (line.loading ?? 0) >= CONGESTED);
const isDc = ({ lines }: Corridor): boolean => lines.every((line) => line.kind === 'dcline');

function drawCorridor(
  corridor: Corridor,
  places: Place[],
  thickness: number,
  labelled: boolean,
): Markup {
  const [a, b] = [places[corridor.from], places[corridor.to]];
  const colour = isCongested(corridor) ? COLOURS.vermilion : FREE;
  const angle = Math.atan2(b.y - a.y, b.x - a.x);
  // Off the middle, where the diagonals of a square would put two arrows on one spot.
  const [x, y] = [a.x + 0.57 * (b.x - a.x), a.y + 0.57 * (b.y - a.y)];
  const size = 3.5 + 0.9 * thickness;
  const line = markup`M${a.x} ${a.y}L${b.x} ${b.y}`;
  const side = Math.cos(angle) >= 0 ? 1 : -1;
  const [nx, ny] = [side * Math.sin(angle), -side * Math.cos(angle)];
  const anchor = Math.abs(nx) < 0.3 ? 'middle' : nx > 0 ? 'start' : 'end';
  const label =
    labelled &&
    markup`<text x="${x + nx * (size + 4)}" y="${y + ny * (size + 8) + 4}" text-anchor="${anchor}" stroke="#fff" stroke-width="3" paint-order="stroke">${decimal(corridor.flow)} MW</text>`;
  return markup`<path d="${line}" stroke="#fff" stroke-opacity="0" stroke-width="12"/><path d="${line}" stroke="${colour}" stroke-width="${thickness}"${isDc(corridor) && markup` stroke-dasharray="10 5"`}/><path d="M${size} 0L${-size} ${size}V${-size}Z" transform="translate(${x} ${y}) rotate(${(angle * 180) / Math.PI})" fill="${colour}"/>${label}`;
}

/** Inside the circle if it fits, else under it. */
function drawName(name: string, radius: number, onDark: boolean): Markup | undefined {
  if (radius < 9) return undefined;
  if (shorten(name, 2 * radius - 4) === name) {
    return markup`<text y="4" text-anchor="middle" font-weight="bold" fill="${onDark ? '#fff' : INK.text}">${name}</text>`;
  }
  return markup`<text y="${radius + 14}" text-anchor="middle" font-weight="bold" stroke="#fff" stroke-width="3" paint-order="stroke">${shorten(name, 5 * radius)}</text>`;
}

function lineKey(corridors: Corridor[]): LegendEntry[] {
  const entry = (isUsed: boolean, label: string, colour: string, dash?: string): LegendEntry[] =>
    isUsed ? [{ label, symbol: lineSymbol({ colour, dash }, 3) }] : [];
  return [
    ...entry(!corridors.every(isCongested), 'within limits', FREE),
    ...entry(corridors.some(isCongested), 'congested', COLOURS.vermilion),
    ...entry(corridors.some(isDc), 'DC', FREE, '7 4'),
  ];
}

/** Each area's price as a share of the range over all areas, and the key to the colours. */
function priceShades(areas: StoredTotals[]): {
  shares: (number | undefined)[];
  key: LegendEntry[];
} {
  const prices = areas.map(({ min_price = NaN, max_price = NaN }) => (min_price + max_price) / 2);
  const known = prices.filter(isFigure).sort((a, b) => a - b);
  if (known.length === 0) return { shares: [], key: [] };
  const [low, span] = [known[0], known[known.length - 1] - known[0]];
  const isFlat = span < 0.01;
  const key = (isFlat ? [0] : [0, 0.5, 1]).map((share) => ({
    label: `${decimal(low + share * span, span < 1 ? 2 : 1)}${share === 1 || isFlat ? ' $/MWh' : ''}`,
    symbol: boxSymbol(shade(share)),
  }));
  const shareOf = (price: number): number => (isFlat ? 0 : (price - low) / span);
  return { shares: prices.map((price) => (isFigure(price) ? shareOf(price) : undefined)), key };
}

const AREA_COLUMNS = [
  'generation_mw',
  'load_mw',
  'net_export_mw',
  'min_price',
  'max_price',
] as const;

/** A row for each area, and then one for each corridor. */
function graphTable(areas: StoredTotals[], corridors: Corridor[]): Table {
  const header = ['area', 'to_area', ...AREA_COLUMNS, 'flow_mw', 'tie_lines', 'max_loading'];
  const areaRows = areas.map((area) => {
    const figures = AREA_COLUMNS.map((name) => rounded(area[name]));
    return [area.area, null, ...figures, null, null, null];
  });
  const corridorRows = corridors.map(({ from, to, flow, lines }) => {
    const loading = maxOf(lines, (line) => line.loading ?? -Infinity);
    const figures = [rounded(flow), lines.length, rounded(loading)];
    return [areas[from].area, areas[to].area, ...AREA_COLUMNS.map(() => null), ...figures];
  });
  return { header, rows: [...areaRows, ...corridorRows] };
}
