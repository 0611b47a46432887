import { scaleLinear } from 'd3-scale';
import {
  axes,
  CHARACTER_WIDTH,
  element,
  linearAxis,
  type Point,
  polyline,
  svgDocument,
  text,
  type Theme,
} from './svg.js';

/** One set of values in a chart of a frame. Each style looks different without colour. */
export interface Layer {
  label: string;
  style: 'dots' | 'rings' | 'line' | 'dashed' | 'stems' | 'crosses';
  colour: number;
  points: Point[];
}

export interface FramePlot {
  xTitle: string;
  yTitle: string;
  layers: Layer[];
  fromZero?: boolean;
  /** For the complex plane: both axes run this far to either side of 0, in a square. */
  reach?: number;
}

export function indexed(values: ArrayLike<number>, first = 0): Point[] {
  return Array.from(values, (value, i) => [first + i, value]);
}

function drawLayer({ style, colour }: Layer, points: Point[], baseline: number, theme: Theme): string {
  const each = (shape: (y: number) => string): string =>
    points.map(([x, y]) => `M${x.toFixed(1)} ${y.toFixed(1)}${shape(y)}`).join('');
  const looks = {
    dots: { d: each(() => 'h0'), 'stroke-width': 2.6, 'stroke-linecap': 'round', opacity: 0.7 },
    rings: { d: each(() => 'm-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0'), 'stroke-width': 1.8 },
    line: { d: polyline(points), 'stroke-width': 1.8 },
    dashed: { d: polyline(points), 'stroke-width': 1.4, 'stroke-dasharray': '4 3' },
    stems: { d: each(() => `V${baseline}`), 'stroke-width': points.length > 60 ? 1 : 4 },
    crosses: { d: each(() => 'm-4-4l8 8m0-8l-8 8'), 'stroke-width': 1.8 },
  };
  return element('path', { ...looks[style], stroke: theme.colours[colour], fill: 'none' });
}

function extent(values: number[], fromZero = false): [number, number] {
  const least = values.reduce((a, b) => Math.min(a, b), fromZero ? 0 : Infinity);
  const most = values.reduce((a, b) => Math.max(a, b), -Infinity);
  // Rounding alone spreads a noiseless frame's values, and ticks that told them apart would be too long.
  if (least < most && most - least < 1e-3 * Math.abs(most))
    return [least - Math.abs(most) / 2, most + Math.abs(most) / 2];
  return least < most ? [least, most] : [fromZero ? 0 : least - 1, most + 1];
}

/** Values along a frame or a window, or a frame's symbols, on linear axes. */
export function plotFrame({ xTitle, yTitle, layers, fromZero, reach }: FramePlot, width: number, theme: Theme): string {
  const [left, top] = [62, 30];
  const right = Math.min(width - 20, reach ? 420 : Infinity);
  const bottom = reach ? top + right - left : 200;
  const [xs, ys] = [0, 1].map((axis) => layers.flatMap(({ points }) => points.map((point) => point[axis])));
  const x = scaleLinear(reach ? [-reach, reach] : [0, extent(xs, true)[1] + 1], [left, right]).clamp(true);
  const y = reach ? x.copy().range([bottom, top]) : scaleLinear(extent(ys, fromZero), [bottom, top]).nice(4);
  let keyAt = width < 480 ? 8 : left;
  const legend = layers.map((layer) => {
    const isLine = layer.style === 'line' || layer.style === 'dashed';
    const key = (isLine ? [0, 18] : [12]).map((at): Point => [keyAt + at, layer.style === 'stems' ? 6 : 12]);
    const entry = drawLayer(layer, key, 18, theme) + text(keyAt + 23, 16, layer.label);
    keyAt += 32 + layer.label.length * CHARACTER_WIDTH * 0.85;
    return entry;
  });
  const xAxis = linearAxis(x, xTitle, reach ? 4 : Math.round(width / 110));
  const placed = ([at, value]: Point): Point => [x(at), y(value)];
  const marks = layers.map((layer) => drawLayer(layer, layer.points.map(placed), y(0), theme));
  const wholeTicks = { ...xAxis, ticks: xAxis.ticks.filter(Number.isInteger), format: String };
  const frame = axes(reach ? xAxis : wholeTicks, linearAxis(y, yTitle, 4), theme);
  const description = reach ? 'Constellation' : `${yTitle} by ${xTitle.toLowerCase()}`;
  return svgDocument(width, bottom + 46, description, theme, [frame, ...marks, ...legend]);
}
