// The pieces that every chart is made of. All text goes through `escapeText`.

/** What is used of a scale of d3. The published types must not need d3's own. */
export interface Scale {
  (value: number): number;
  domain(): number[];
  range(): number[];
  ticks(count: number): number[];
  tickFormat(count: number, specifier?: string): (tick: number) => string;
}
export type Point = [x: number, y: number];
type Attributes = Record<string, string | number | undefined>;

export const FONT_SIZE = 13;
/** A generous mean, for laying out text without measuring it. */
export const CHARACTER_WIDTH = 7.6;

function escapeText(text: string): string {
  // XML has no way to write control characters or lone surrogates.
  const legal = text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, ' ');
  return legal.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** `content` is markup. */
export function element(name: string, attributes: Attributes, content = ''): string {
  const written = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : ` ${key}="${typeof value === 'number' ? Number(value.toFixed(2)) : escapeText(value)}"`,
  );
  return `<${name}${written.join('')}${content ? `>${content}</${name}>` : '/>'}`;
}

export function text(x: number, y: number, words: string, attributes: Attributes = {}): string {
  return element('text', { x, y, ...attributes }, escapeText(words));
}

export function shortened(words: string, width: number): string {
  const characters = [...words];
  const most = Math.floor(width / CHARACTER_WIDTH);
  return characters.length > most ? `${characters.slice(0, most - 1).join('')}…` : words;
}

/** Breaks at spaces. Running text is narrower than the mean that `shortened` allows for. */
export function wrapped(words: string, width: number): string[] {
  const most = Math.max(8, Math.floor(width / (0.92 * CHARACTER_WIDTH)));
  return (words.match(new RegExp(`.{1,${most}}(?: |$)|.{${most}}`, 'gu')) ?? []).map((line) => line.trim());
}

export function polyline(points: Point[]): string {
  return points.map(([x, y], i) => `${i ? 'L' : 'M'}${x.toFixed(1)} ${y.toFixed(1)}`).join('');
}

export interface AxisSpec {
  scale: Scale;
  ticks: number[];
  minorTicks?: number[];
  /** A tick's label, as markup. */
  format(tick: number): string;
  title: string;
}

export function linearAxis(scale: Scale, title: string, count: number): AxisSpec {
  // Many decimals, as at the noise floor, would not fit in the margin.
  const size = Math.max(...scale.domain().map(Math.abs));
  const specifier = size < 0.01 || size >= 1e5 ? '.2~e' : undefined;
  const format = scale.tickFormat(count, specifier);
  return { scale, ticks: scale.ticks(count), format: (tick) => (tick === 0 && specifier ? '0' : format(tick)), title };
}

/** The grid, the box, and the labels of both axes. */
export function axes(x: AxisSpec, y: AxisSpec, theme: Theme): string {
  const [left, right] = x.scale.range();
  const [bottom, top] = y.scale.range();
  const across = (ticks: number[]): string =>
    ticks.map((tick) => `M${left} ${y.scale(tick).toFixed(1)}H${right}`).join('');
  const upright = x.ticks.map((tick) => `M${x.scale(tick).toFixed(1)} ${top}V${bottom}`).join('');
  return [
    element('path', { d: across(y.minorTicks ?? []), stroke: theme.grid, 'stroke-width': 0.5, fill: 'none' }),
    element('path', { d: across(y.ticks) + upright, stroke: theme.grid, fill: 'none' }),
    element('path', {
      d: `M${left} ${top}H${right}V${bottom}H${left}z`,
      stroke: theme.ink,
      'stroke-width': 0.8,
      fill: 'none',
    }),
    ...x.ticks.map((tick) =>
      element('text', { x: x.scale(tick), y: bottom + 18, 'text-anchor': 'middle' }, x.format(tick)),
    ),
    ...y.ticks.map((tick) =>
      element('text', { x: left - 7, y: y.scale(tick) + 4, 'text-anchor': 'end' }, y.format(tick)),
    ),
    text((left + right) / 2, bottom + 38, x.title, { 'text-anchor': 'middle' }),
    text(0, 0, y.title, { 'text-anchor': 'middle', transform: `translate(14 ${(top + bottom) / 2}) rotate(-90)` }),
  ].join('\n');
}

export function svgDocument(
  width: number,
  height: number,
  description: string,
  theme: Theme,
  content: string[],
): string {
  const size = { width, height, viewBox: `0 0 ${width} ${height}` };
  const font = { 'font-family': 'Helvetica, Arial, sans-serif', 'font-size': FONT_SIZE, fill: theme.ink };
  const paper = element('rect', { width, height, fill: theme.paper });
  const attributes = { xmlns: 'http://www.w3.org/2000/svg', ...size, ...font, role: 'img', 'aria-label': description };
  return `${element('svg', attributes, `\n${[paper, ...content].join('\n')}\n`)}\n`;
}

/** A plot's colours, in CSS's notation: of its text, its grid, its background and its curves. */
export interface Theme {
  ink: string;
  grid: string;
  paper: string;
  colours: readonly string[];
}

/** Okabe and Ito's colours, which most colour-blind readers can tell apart. */
export const PRINT_THEME: Theme = {
  ink: '#1a1a1a',
  grid: '#e2e2e2',
  paper: '#ffffff',
  colours: ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#1a1a1a', '#e69f00', '#56b4e9'],
};
