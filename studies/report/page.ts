/** A report as one HTML file that needs nothing else. */
import { createHash } from 'node:crypto';
import { csvRow } from '../../shared/grid/formats/csv/write.js';
import { markup, Markup } from '../plot/markup.js';
import { PROGRESS_AXES, type Figure, type Page, type Section, type Table } from './figure.js';
import { SCRIPT } from './generated/script.js';
import { STYLESHEET } from './stylesheet.js';

export const GENERATOR_TAG = markup`<meta name="generator" content="tieline">`;

/** A `live` page replaces its content with each event that its server sends. */
export function renderPage(page: Page, { live = false } = {}): string {
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${createHash('sha256').update(SCRIPT).digest('base64')}'`,
    "style-src 'unsafe-inline'",
    'img-src data:',
    ...(live ? ["connect-src 'self'"] : []),
  ];
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">
<meta name="viewport" content="width=device-width, initial-scale=1">
${GENERATOR_TAG}
<link rel="icon" href="data:,">
<title>${page.title}</title>
<style>${new Markup(STYLESHEET)}</style>
</head>
<body${live && markup` data-live`}>
<main>${renderContent(page)}</main>
<div id="marker" hidden></div><div id="tip" role="tooltip" hidden></div>
<script type="module">${new Markup(SCRIPT)}</script>
</body>
</html>
`.text;
}

export function renderContent({ title, subtitle, facts, sections, footer }: Page): Markup {
  const figures = sections.flatMap((section) => section.figures ?? []);
  const tables = [...new Set(figures.map((figure) => figure.table))];
  const cards = facts.map(
    ({ label, value, alarming }) =>
      markup`<div><dt>${label}</dt><dd${alarming && markup` class="alarming"`}>${value}</dd></div>`,
  );
  return markup`
<header><h1>${title}</h1><p>${subtitle}</p><dl>${cards}</dl></header>
${sections.map((section) => renderSection(section, tables))}
<footer>${footer}</footer>
<script type="application/json" id="tables">${embed(tables)}</script>
`;
}

function renderSection(
  { title, figures = [], tables: shown = [] }: Section,
  tables: Table[],
): Markup {
  const axes = new Set(
    figures.flatMap(({ charts }) => charts.flatMap((chart) => chart.against ?? [])),
  );
  const buttons = [...axes].map(
    (axis, k) =>
      markup` <button data-choose="${axis}" aria-pressed="${String(k === 0)}">${PROGRESS_AXES[axis]}</button>`,
  );
  const drawn = figures.map((figure) => renderFigure(figure, tables.indexOf(figure.table)));
  return markup`<section><div class="heading"><h2>${title}</h2><div>${buttons}</div></div>
<div class="figures">${drawn}</div>${shown.map(renderTable)}</section>
`;
}

function renderFigure({ title, note, charts, span }: Figure, table: number): Markup {
  const downloads =
    charts.length > 0 &&
    ['svg', 'csv'].map(
      (kind) =>
        markup`<button data-download="${kind}" title="Download this figure">${kind.toUpperCase()}</button>`,
    );
  const views = charts.map(
    ({ svg, against }, k) =>
      markup`<div class="chart"${against && markup` data-against="${against}"`}${k > 0 && markup` hidden`}>${svg}</div>`,
  );
  return markup`<figure class="${span}" data-table="${table}"><figcaption><b>${title}</b>${downloads}</figcaption>${note && markup`<p>${note}</p>`}${views}</figure>
`;
}

function renderTable({ header, rows }: Table): Markup {
  const body = rows.map(
    (row) => markup`<tr>${row.map((cell) => markup`<td>${String(cell ?? '')}</td>`)}</tr>`,
  );
  return markup`<div class="table"><table><thead><tr>${header.map((name) => markup`<th>${name}</th>`)}</tr></thead><tbody>${body}</tbody></table></div>`;
}

/** The tables, and the form in a CSV file of each text that cannot go there as it is. */
function embed(tables: Table[]): Markup {
  const texts = new Set<string>();
  for (const { header, rows } of tables) {
    for (const row of [header, ...rows])
      for (const cell of row) if (typeof cell === 'string') texts.add(cell);
  }
  const csvForms = [...texts]
    .map((text) => [text, csvRow([text]).slice(0, -1)])
    .filter(([text, form]) => text !== form);
  return new Markup(JSON.stringify({ tables, csvForms }).replaceAll('<', '\\u003c'));
}
