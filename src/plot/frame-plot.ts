import { scaleLinear } from 'd3-scale';
import { axes, CHARACTER_WIDTH, element, linearAxis, polyline, svgDocument, text } from './svg.js';
import type { Theme } from './theme.js';

/** One set of values in a chart of a frame. Each style looks different without colour. */
export interface Layer {
  label: string;
  style: 'dots' | 'line' | 'dashed' | 'stems' | 'crosses';
  colour: number;
  points: [x: number, y: number][];
}

export interface FramePlot {
  xTitle: string;
  yTitle: string;
  layers: Layer[];
  fromZero?: boolean;
}

export function indexed(values: ArrayLike<number>, first = 0): [number, number][] {
  return Array.from(values, (value, i) => [first + i, value]);
}

function drawLayer({ style, colour }: Layer, points: [number, number][], baseline: number, theme: Theme): string {
  const each = (shape: (y: number) => string): string =>
    points.map(([x, y]) => `M${x.toFixed(1)} ${y.toFixed(1)}${shape(y)}`).join('');
  const looks = {
    dots: { d: each(() => 'h0'), 'stroke-width': 2.6, 'stroke-linecap': 'round', opacity: 0.7 },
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

/** Values along a frame, or along a window, on linear axes. */
export function plotFrame({ xTitle, yTitle, layers, fromZero }: FramePlot, width: number, theme: Theme): string {
  const [left, top, bottom] = [62, 30, 200];
  const all = layers.flatMap(({ points }) => points);
  const [, last] = extent(
    all.map(([at]) => at),
    true,
  );
  const x = scaleLinear([0, last + 1], [left, width - 20]);
  const y = scaleLinear(
    extent(
      all.map(([, value]) => value),
      fromZero,
    ),
    [bottom, top],
  ).nice(4);
  let keyAt = width < 480 ? 8 : left;
  const legend = layers.map((layer) => {
    const isLine = layer.style === 'line' || layer.style === 'dashed';
    const key: [number, number][] = isLine
      ? [
          [keyAt, 12],
          [keyAt + 18, 12],
        ]
      : [[keyAt + 12, layer.style === 'stems' ? 6 : 12]];
    const entry = drawLayer(layer, key, 18, theme) + text(keyAt + 23, 16, layer.label);
    keyAt += 32 + layer.label.length * CHARACTER_WIDTH * 0.85;
    return entry;
  });
  const xAxis = linearAxis(x, xTitle, Math.round(width / 110));
  const marks = layers.map((layer) =>
    drawLayer(
      layer,
      layer.points.map(([at, value]) => [x(at), y(value)]),
      y(0),
      theme,
    ),
  );
  const frame = axes(
    { ...xAxis, ticks: xAxis.ticks.filter(Number.isInteger), format: String },
    linearAxis(y, yTitle, 4),
    theme,
  );
  return svgDocument(width, bottom + 46, `${yTitle} by ${xTitle.toLowerCase()}`, theme, [frame, ...marks, ...legend]);
}
