import { scaleLinear, scaleLog } from 'd3-scale';
import { DECODER_NAMES } from '../decoders/decoders.js';
import { distinct, oneOf } from '../options/values.js';
import { AXES, type Axis, type Curve, type Metric, METRICS, type Rate } from './curves.js';
import {
  axes,
  type AxisSpec,
  CHARACTER_WIDTH,
  element,
  FONT_SIZE,
  linearAxis,
  type Point,
  polyline,
  PRINT_THEME,
  type Scale,
  shortened,
  svgDocument,
  text,
  type Theme,
  wrapped,
} from './svg.js';

/** The options of `plotRates`. */
export interface PlotOptions {
  /** Default `fer`. */
  metric?: Metric;
  /** Default `ebn0`. */
  axis?: Axis;
  title?: string;
  /** In pixels. Default 640. */
  width?: number;
  theme?: Theme;
}

// The three lists have coprime lengths, so that a curve's marker and dashes identify it without colour.
const MARKERS = [
  'M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0',
  'M-3.6-3.6h7.2v7.2h-7.2z',
  'M0-5 4.6 3.5h-9.2z',
  'M0-5.2 4.4 0 0 5.2-4.4 0z',
  'M-4-4 4 4M4-4-4 4',
  'M-5 0h10M0-5v10',
  'M5 0-3.5 4.6v-9.2z',
  'M-5 0 3.5 4.6v-9.2z',
];
const DASHES = [undefined, '7 3', '2 3', '9 3 2 3', '13 4'];
const UPPER_BOUND = 'M-5 0h10M0 0v13M-3.5 8 0 13 3.5 8';
/** A limit falls so steeply that it would squeeze the measured curves: it gets this many decades below them. */
const LIMIT_DECADES = 2;
const LEGEND_ROW = 20;
const NOTE_ROW = 15;
const NOTE_STYLE = { 'font-size': 11, opacity: 0.75 };
const LEGEND_KEY = 42;
const WIDTH = 640;
const MARGIN = { left: 62, right: 16 };

export interface Series {
  label: string;
  /** The curve's place among all curves. */
  index: number;
  style: number;
  caption?: string;
  isLimit?: boolean;
  points: (Rate & { x: number })[];
}

/** The decoders that are most often drawn together come first, where no two share a colour. */
const STYLED_DECODERS = distinct<string>([
  'sc',
  'scan',
  'swscan',
  'w2scan',
  'hmm-scan',
  'hmm-scl',
  'scl',
  ...DECODER_NAMES,
]);

/** Styles this far apart have one colour, and differ in their marker and dashes. */
const COLOURS = PRINT_THEME.colours.length;

/**
 * A decoder's first curve has its own style. In another run the same decoder has the same colour, and any other curve
 * takes a colour that is free, while one is. Limits count apart.
 */
export function stylesOf(curves: readonly Pick<Curve, 'decoder' | 'isLimit' | 'isPart' | 'caption'>[]): number[] {
  const firstOf = ({ decoder }: Pick<Curve, 'decoder'>): number =>
    decoder ? curves.findIndex((curve) => curve.decoder === decoder) : -1;
  const styles = curves.map((curve, index) =>
    firstOf(curve) === index ? STYLED_DECODERS.indexOf(curve.decoder!) : -1,
  );
  const firstFree = (from: number, step: number): number =>
    styles.includes(from) ? firstFree(from + step, step) : from;
  let limits = 0;
  curves.forEach((curve, index) => {
    if (styles[index] >= 0 || curve.isLimit) return;
    const isOtherRun = curve.decoder && curve.caption !== curves[firstOf(curve)].caption && styles[firstOf(curve)] >= 0;
    const isItsFirst = !curves
      .slice(0, index)
      .some(({ decoder, caption }) => decoder === curve.decoder && caption === curve.caption);
    const freeColour = PRINT_THEME.colours.findIndex((_, colour) =>
      styles.every((style) => style % COLOURS !== colour),
    );
    if (curve.isPart) styles[index] = firstFree(styles[index - 1], COLOURS);
    else if (isOtherRun && isItsFirst) styles[index] = firstFree(styles[firstOf(curve)], COLOURS);
    else styles[index] = freeColour >= 0 ? freeColour : firstFree(0, 1);
  });
  return styles.map((style, index) => (curves[index].isLimit ? limits++ : style));
}

/** The points of each curve that have this metric on this axis. */
export function plottedSeries(curves: readonly Curve[], metric: Metric, axis: Axis): Series[] {
  const styles = stylesOf(curves);
  const all = curves.map(({ label, points, isLimit, caption }, index) => {
    const placed = points.flatMap(({ at, rates }) =>
      typeof at[axis] === 'number' && rates[metric]
        ? [{ x: at[axis], ...rates[metric], value: rates[metric].value || null }]
        : [],
    );
    return { label, index, style: styles[index], isLimit, caption, points: placed.sort((a, b) => a.x - b.x) };
  });
  return all.filter(({ points }) => points.length > 0);
}

function rateAxis(series: Series[], title: string, range: [number, number]): AxisSpec {
  // An upper bound needs room below it for its arrow.
  const ratesOf = (some: Series[]): number[] =>
    some
      .flatMap(({ points }) =>
        points.flatMap(({ value, interval = [0, 0] }) => [value ?? interval[1] / 2, ...interval]),
      )
      .filter((rate) => rate > 0);
  const measured = ratesOf(series.filter(({ isLimit }) => !isLimit));
  const floor = measured.length > 0 ? Math.min(...measured) / 10 ** LIMIT_DECADES : 1e-12;
  const shown = ratesOf(series).map((rate) => Math.max(rate, floor));
  const top = shown.length > 0 ? Math.ceil(Math.log10(Math.max(...shown))) : 0;
  const bottom = shown.length > 0 ? Math.min(top - 1, Math.floor(Math.log10(Math.min(...shown)))) : -4;
  const decades = Array.from({ length: top - bottom + 1 }, (_, i) => Number(`1e${bottom + i}`));
  const minorTicks = decades.slice(0, -1).flatMap((decade) => [2, 3, 4, 5, 6, 7, 8, 9].map((step) => step * decade));
  const scale = scaleLog([decades[0], decades.at(-1)!], range);
  if (decades.length <= 2 && bottom >= -3)
    return {
      scale,
      ticks: [1, 2, 5, 10].map((step) => step * decades[0]),
      minorTicks,
      format: (tick) => String(Number(tick.toPrecision(1))),
      title,
    };
  const format = (tick: number): string =>
    `10${element('tspan', { dy: -6, 'font-size': 10 }, String(Math.round(Math.log10(tick))).replace('-', '−'))}`;
  return { scale, ticks: decades, minorTicks, format, title };
}

function noiseAxis(series: Series[], title: string, range: [number, number]): AxisSpec {
  const places = series.flatMap(({ points }) => points.map(({ x }) => x));
  const [least, most] = places.length > 0 ? [Math.min(...places), Math.max(...places)] : [0, 4];
  const margin = (most - least) * 0.04 || Math.abs(most) * 0.1 || 0.5;
  return linearAxis(scaleLinear([least - margin, most + margin], range), title, Math.round((range[1] - range[0]) / 75));
}

function marker(shape: string, x: number, y: number, fill: string): string {
  return element('path', { d: shape, transform: `translate(${x.toFixed(1)} ${y.toFixed(1)})`, fill });
}

function styled(style: number, theme: Theme, line: string, marks: string[]): string {
  const path = element('path', { d: line, fill: 'none', 'stroke-dasharray': DASHES[style % DASHES.length] });
  return element(
    'g',
    { stroke: theme.colours[style % theme.colours.length], 'stroke-width': 1.5, 'stroke-linejoin': 'round' },
    path + marks.join(''),
  );
}

function limitLine(style: number, theme: Theme, line: string): string {
  const look = { stroke: theme.ink, 'stroke-width': 2.5, 'stroke-linecap': 'round', opacity: 0.55 };
  return element('path', { d: line, fill: 'none', ...look, 'stroke-dasharray': DASHES[style % DASHES.length] });
}

/** The part of a line that is above the plot's lower edge. A lone point becomes a short dash. */
function cutLine(points: Point[], bottom: number): string {
  if (points.length === 1) return points[0][1] <= bottom ? `${polyline([[points[0][0] - 9, points[0][1]]])}h18` : '';
  return polyline(
    points.flatMap(([x, y], i): Point[] => {
      const [lastX, lastY] = points[Math.max(0, i - 1)];
      const crossing: Point = [lastX + ((x - lastX) * (bottom - lastY)) / (y - lastY), bottom];
      return [...(lastY > bottom !== y > bottom ? [crossing] : []), ...(y > bottom ? [] : [points[i]])];
    }),
  );
}

const isBelow = ({ isLimit, points }: Series, y: Scale): boolean =>
  Boolean(isLimit) && points.every(({ value }) => !value || y(value) > y.range()[0]);

function drawSeries({ style, points, isLimit }: Series, x: Scale, y: Scale, theme: Theme): string {
  const measured = points.flatMap((point): Point[] => (point.value === null ? [] : [[x(point.x), y(point.value)]]));
  if (isLimit) return limitLine(style, theme, cutLine(measured, y.range()[0]));
  const shape = MARKERS[style % MARKERS.length];
  const marks = points.map(({ x: at, value, interval }) => {
    if (!interval) return value === null ? '' : marker(shape, x(at), y(value), theme.paper);
    if (value === null) return [UPPER_BOUND, shape].map((one) => marker(one, x(at), y(interval[1]), 'none')).join('');
    const [centre, low, high] = [x(at), ...interval.map(y)].map((place) => place.toFixed(1));
    const bar = `M${centre} ${low}V${high}m-3 0h6M${centre} ${low}m-3 0h6`;
    return element('path', { d: bar, 'stroke-width': 1, fill: 'none' }) + marker(shape, x(at), y(value), theme.paper);
  });
  return styled(style, theme, polyline(measured), marks);
}

/** Entries flow in rows under the plot, where they cover no data. Returns the markup and where it ends. */
function drawLegend(series: Series[], top: number, width: number, theme: Theme): [string[], number] {
  const left = width < 480 ? 8 : MARGIN.left;
  let [x, y] = [left, top];
  const entries = series.map(({ label, style, isLimit }) => {
    const room = width - left - LEGEND_KEY - 8;
    // The limit's label says how far to trust it, so it is never cut.
    const [words, ...more] = isLimit ? wrapped(label, room) : [shortened(label, room)];
    const entryWidth = LEGEND_KEY + words.length * CHARACTER_WIDTH + 2 * (words.match(/[A-Z]/g)?.length ?? 0) + 4;
    if (x > left && x + entryWidth > width) [x, y] = [left, y + LEGEND_ROW];
    const line = `M${x} ${y - 4}h36`;
    const key = isLimit
      ? limitLine(style, theme, line)
      : styled(style, theme, line, [marker(MARKERS[style % MARKERS.length], x + 18, y - 4, theme.paper)]);
    const lines = [words, ...more].map((line, i) => text(x + LEGEND_KEY, y + i * NOTE_ROW, line));
    [x, y] = more.length > 0 ? [width, y + more.length * NOTE_ROW] : [x + entryWidth + 8, y];
    return key + lines.join('');
  });
  const hasBounds = series.some(({ points }) => points.some(({ value }) => value === null));
  const note = `Bars: 95% intervals.${hasBounds ? ' Arrows: upper bounds, too few seen.' : ''}`;
  if (series.length > 0) entries.push(text(left, (y += LEGEND_ROW), note, NOTE_STYLE));
  for (const caption of distinct(series.flatMap((one) => one.caption ?? []))) {
    for (const line of wrapped(caption, (width - left) * (FONT_SIZE / NOTE_STYLE['font-size'])))
      entries.push(text(left, (y += NOTE_ROW), line, NOTE_STYLE));
  }
  return [entries, y + 10];
}

/** The pixels that a figure's two axes span. */
export function frameOf({ title, width = WIDTH }: PlotOptions): Record<'across' | 'up', [number, number]> {
  const top = title ? 36 : 14;
  return { across: [MARGIN.left, width - MARGIN.right], up: [top + Math.round(Math.min(380, width * 0.68)), top] };
}

/** Error rates on a log axis, as an SVG document. */
export function plotRates(curves: readonly Curve[], options: PlotOptions = {}): string {
  const { metric = 'fer', axis = 'ebn0' } = options;
  oneOf(Object.keys(METRICS)).check(metric, 'metric');
  oneOf(Object.keys(AXES)).check(axis, 'axis');
  const series = plottedSeries(curves, metric, axis);
  const { across, up } = frameOf(options);
  return drawFigure(series, noiseAxis(series, AXES[axis], across), rateAxis(series, METRICS[metric], up), options);
}

export function drawFigure(series: Series[], x: AxisSpec, y: AxisSpec, options: PlotOptions): string {
  const { title, width = WIDTH, theme = PRINT_THEME } = options;
  const [bottom] = y.scale.range();
  const named = series.map((one) => (isBelow(one, y.scale) ? { ...one, label: `${one.label}: below this plot` } : one));
  const [legend, height] = drawLegend(named, bottom + 64, width, theme);
  const look = { 'text-anchor': 'middle', 'font-weight': 'bold', 'font-size': 14 };
  const heading = title ? [text(width / 2, 22, shortened(title, width - 40), look)] : [];
  const description = title ?? `${y.title} against ${x.title}`;
  return svgDocument(width, height, description, theme, [
    ...heading,
    axes(x, y, theme),
    ...series.map((one) => drawSeries(one, x.scale, y.scale, theme)),
    ...legend,
  ]);
}
