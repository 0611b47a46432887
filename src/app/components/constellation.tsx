import type { JSX } from 'preact';
import { constellationOf, type Modulation } from '../../link/constellations.js';

const REACH = 2.2;
const TICKS = [-2, -1, 0, 1, 2];

/** Nearly all points fit. The rest, such as those of a deep fade, are drawn on the edge. */
function tickStep(points: Float32Array): number {
  const reach = points.map(Math.abs).sort()[Math.floor(0.97 * points.length)];
  return [1, 2, 3, 5, 10, 20, 50].find((step) => reach <= REACH * step) ?? 100;
}

/** Complex samples, divided by their gains, beside the symbols that could have been sent. */
export function Constellation({
  points,
  modulation,
  wrong = [],
}: {
  points: Float32Array;
  modulation?: Modulation;
  wrong?: number[];
}): JSX.Element {
  const step = tickStep(points);
  const place = (re: number, im: number): string =>
    `M${[re, -im].map((part) => Math.max(-REACH, Math.min(REACH, part / step)).toFixed(3)).join(' ')}`;
  const at = (symbol: number): string => place(points[2 * symbol], points[2 * symbol + 1]);
  const ideal = constellationOf(modulation).points.map(([re, im]) => place(re, im));
  return (
    <svg class="constellation" viewBox="-2.75 -2.3 5.05 5.05" role="img" aria-label="Constellation">
      <path class="grid" d={TICKS.map((tick) => `M${tick} ${-REACH}V${REACH}M${-REACH} ${tick}H${REACH}`).join('')} />
      <rect class="edge" x={-REACH} y={-REACH} width={2 * REACH} height={2 * REACH} />
      <path class="samples" d={Array.from({ length: points.length / 2 }, (_, symbol) => `${at(symbol)}h0`).join('')} />
      <path class="wrong" d={wrong.map((symbol) => `${at(symbol)}m-.05-.05l.1.1m0-.1l-.1.1`).join('')} />
      <path class="ideal" d={ideal.map((move) => `${move}h0`).join('')} stroke-width={ideal.length > 16 ? 4 : 8} />
      <g transform="scale(0.01)">
        {TICKS.flatMap((tick) => [
          <text key={`I${tick}`} x={100 * tick} y={240}>
            {tick * step}
          </text>,
          <text key={`Q${tick}`} x={-236} y={5 - 100 * tick}>
            {tick * step}
          </text>,
        ])}
        <text x={0} y={266}>
          I
        </text>
        <text x={-264} y={5}>
          Q
        </text>
      </g>
    </svg>
  );
}
