import { markup, type Markup } from './markup.js';
import { type Scale, type Tick } from './scale.js';
import { INK } from './style.js';

/** The room around a plot for its ticks and labels. */
export const MARGIN = { left: 60, right: 18, top: 12, bottom: 42 } as const;

/** Ticks and a label below the plot, which reaches from `top` to `bottom`. */
export function bottomAxis(
  label: string,
  { scale, ticks }: { scale: Scale; ticks: Tick[] },
  [top, bottom]: [number, number],
  { grid = true } = {},
): Markup {
  const marks = ticks.map(({ value, label }) => {
    const x = scale.at(value);
    return markup`<g class="x-tick" transform="translate(${x} 0)">${grid && markup`<path d="M0 ${top}V${bottom}" stroke="${INK.grid}"/>`}<text y="${bottom + 17}" text-anchor="middle" fill="${INK.faint}">${label}</text></g>`;
  });
  const middle = (scale.start + scale.end) / 2;
  return markup`${marks}<path d="M${scale.start} ${bottom}H${scale.end}" stroke="${INK.axis}"/><text x="${middle}" y="${bottom + 35}" text-anchor="middle">${label}</text>`;
}

/** Ticks and a label to the left of the plot, which reaches from `left` to `right`. */
export function leftAxis(
  label: string,
  { scale, ticks }: { scale: Scale; ticks: Tick[] },
  [left, right]: [number, number],
): Markup {
  const marks = ticks.map(({ value, label }) => {
    const y = scale.at(value);
    return markup`<g class="y-tick" transform="translate(0 ${y})"><path d="M${left} 0H${right}" stroke="${INK.grid}"/><text x="${left - 6}" y="4" text-anchor="end" fill="${INK.faint}">${label}</text></g>`;
  });
  const middle = (scale.start + scale.end) / 2;
  return markup`${marks}<text transform="translate(13 ${middle}) rotate(-90)" text-anchor="middle">${label}</text>`;
}
