import { builtInKind, CHANNELS } from '../../link/channel.js';
import type { SimulationConfig } from '../config/experiment.js';
import { shownRate } from './importance.js';
import { pointTitle, type ResultPoint, type Results } from './results.js';

// How the command line and the app show a point.

const scientific = (rate: number): string => rate.toExponential(2);

/** With no event seen there is only an upper bound. */
function rate(value: number | null, interval?: [number, number] | null): string {
  if (!interval) return '–';
  return value === null ? `<${scientific(interval[1])}` : scientific(value);
}

const doubted = (value: number | null, interval: [number, number]): string =>
  value === null ? rate(value, interval) : `${value.toExponential(1)}?`;

const decibels = (value: number | null): string =>
  value === null ? '∞' : value.toFixed(2).replace(/^-(0\.00)$/, '$1');
const level = (value: number): string =>
  value !== 0 && value < 1e-3 ? value.toExponential(1) : String(Number(value.toPrecision(4)));

const limit = (fer: number | null): string => (fer === null ? '–' : fer < 1e-30 ? '<1e-30' : fer.toExponential(1));

export interface Column {
  title: string;
  /** Characters in a terminal. */
  width: number;
  cell(point: ResultPoint): string;
}

const column = (title: string, width: number, cell: Column['cell']): Column => ({ title, width, cell });

export const DECODER_COLUMN = column('decoder', 10, pointTitle);

/** What all decoders at a point share. */
export function noiseColumns({ channel, signalPower }: SimulationConfig): Column[] {
  const { binary, showsNoise } = CHANNELS[builtInKind(channel)];
  return [
    signalPower && column('signal', 7, (point) => String(point.signalPower)),
    column(binary ? 'ε̄' : 'σ̄²', 7, (point) => level(point.crossover ?? point.erasure ?? point.variance)),
    !showsNoise && column('Eb/N0', 6, (point) => decibels(point.ebn0Db)),
    !showsNoise && column('Es/N0', 6, (point) => decibels(point.esn0Db)),
    column('Ĉ', 6, (point) => point.capacityKnownState?.toFixed(4) ?? '–'),
    column('C̄', 6, (point) => point.capacityMeanState?.toFixed(4) ?? '–'),
    column('limit', 7, ({ limitFer }) => limit(limitFer)),
  ].flatMap((shown) => shown || []);
}

const errors = ({ frameErrors, effectiveErrors }: ResultPoint): string =>
  effectiveErrors === undefined ? String(frameErrors) : `≈${Math.floor(effectiveErrors)}`;

const gain = ({ gain }: ResultPoint): string =>
  gain ? (gain < 1e5 ? String(Number(gain.toPrecision(2))) : gain.toExponential(1)) : '–';

const work = ({ meanIterations: mean }: ResultPoint): string =>
  mean < 1e6 ? mean.toFixed(mean < 1000 ? 2 : 0) : mean.toExponential(1).replace('+', '');

export function measuredColumns({ config, points }: Pick<Results, 'config' | 'points'>): Column[] {
  // The columns are set before a user's decoder has shown what it returns.
  const hasOwnDecoder = Object.values(config.parts ?? {}).includes('decoder');
  const mayReject = hasOwnDecoder || points.some(({ rejectionInterval }) => rejectionInterval);
  return [
    column('frames', 9, (point) => String(point.frames)),
    column('errors', 6, errors),
    column('FER', 8, (point) => (point.trusted === false ? doubted : rate)(point.fer, point.ferInterval)),
    column('95% interval', 15, (point) => point.ferInterval.map((end) => (end ? scientific(end) : '0')).join('–')),
    config.sampling && column('gain', 6, gain),
    config.mlErrors && column('ML errors', 9, (point) => String(point.mlErrors)),
    column('BER', 8, (point) => rate(shownRate(point, 'ber'), point.berInterval)),
    mayReject && column('rejected', 8, (point) => rate(shownRate(point, 'rejectionRate'), point.rejectionInterval)),
    column('FPR', 8, (point) => rate(shownRate(point, 'fpr'), point.fprInterval)),
    column('iter.', hasOwnDecoder ? 6 : 5, work),
    column('frames/s', 8, (point) => (point.seconds > 0 ? String(Math.round(point.frames / point.seconds)) : '–')),
  ].flatMap((shown) => (shown ? { ...shown, cell: (point) => (point.frames > 0 ? shown.cell(point) : '–') } : []));
}

export function formatDuration(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
}
