/** Colours and type. They are set by attributes, so a chart looks the same outside its page. */
import { scaleLinear } from 'd3-scale';
import { markup, type Content, type Markup } from './markup.js';

/** Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness. */
export const COLOURS = {
  blue: '#0072b2',
  orange: '#e69f00',
  green: '#009e73',
  vermilion: '#d55e00',
  purple: '#cc79a7',
  sky: '#56b4e9',
  black: '#222222',
} as const;

export const INK = { text: '#222222', faint: '#666666', axis: '#999999', grid: '#e8e8e8' } as const;
export const FONT_SIZE = 12;

const DASHES = [undefined, '6 3', '2 3', '8 3 2 3'];

export interface Stroke {
  colour: string;
  dash?: string;
}

/** The look of series `k`: the colours in turn, then again with each dash. */
export function strokeOf(k: number): Stroke {
  const colours = Object.values(COLOURS);
  const dash = DASHES[Math.floor(k / colours.length) % DASHES.length];
  return { colour: colours[k % colours.length], dash };
}

const SHADES = ['#fff7bc', '#a1dab4', '#41b6c4', '#225ea8'];
/** From pale yellow at 0 to dark blue at 1. Lightness falls steadily, so hue is not needed. */
export const shade = scaleLinear([0, 1 / 3, 2 / 3, 1], SHADES).clamp(true);

/** An estimate, generous enough for wide fonts. */
export function textWidth(text: string): number {
  return 0.6 * FONT_SIZE * [...text].length;
}

export function shorten(text: string, width: number): string {
  const room = Math.max(2, Math.floor(width / textWidth('x') + 1e-6));
  const characters = [...text];
  return characters.length <= room ? text : `${characters.slice(0, room - 1).join('')}…`;
}

export interface Size {
  width: number;
  height: number;
}

export function svg(title: string, { width, height }: Size, body: Content): Markup {
  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" height="${height}" role="img" aria-label="${title}" font-family="Helvetica, Arial, sans-serif" font-size="${FONT_SIZE}" fill="${INK.text}"><rect width="${width}" height="${height}" fill="#fff"/>${body}</svg>`;
}

export interface LegendEntry {
  label: string;
  /** Drawn about the origin, up to 10 to either side. */
  symbol: Markup;
}

export function lineSymbol({ colour, dash }: Stroke, width = 2): Markup {
  return markup`<path d="M-10 0h20" stroke="${colour}" stroke-width="${width}"${dash && markup` stroke-dasharray="${dash}"`}/>`;
}

export function boxSymbol(colour: string): Markup {
  return markup`<rect x="-6" y="-6" width="12" height="12" fill="${colour}"/>`;
}

/** Entries in rows below `top`, and the height that they take. */
export function legend(
  entries: readonly LegendEntry[],
  top: number,
  width: number,
): { body: Markup; height: number } {
  const [margin, symbolRoom, rowHeight] = [12, 26, 18];
  let [x, row] = [margin, 0];
  const items = entries.map(({ label, symbol }) => {
    const text = shorten(label, width - margin - symbolRoom);
    const room = symbolRoom + textWidth(text);
    if (x > margin && x + room > width) [x, row] = [margin, row + 1];
    const item = markup`<g transform="translate(${x + 10} ${top + (row + 0.5) * rowHeight})">${symbol}<text x="15" y="4">${text}</text></g>`;
    x += room + 14;
    return item;
  });
  return { body: markup`${items}`, height: entries.length === 0 ? 0 : (row + 1) * rowHeight + 4 };
}
