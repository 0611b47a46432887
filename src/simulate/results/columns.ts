import { builtInKind, CHANNELS } from '../../link/channel.js';
import type { SimulationConfig } from '../config/experiment.js';
import { shownRate } from './importance.js';
import { pointTitle, type ResultPoint } from './results.js';

// How the command line and the app show a point.

const scientific = (rate: number): string => rate.toExponential(2);

/** With no event seen there is only an upper bound. */
function rate(value: number | null, interval: [number, number] | null): string {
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

export const DECODER_COLUMN: Column = { title: 'decoder', width: 10, cell: pointTitle };

/** What all decoders at a point share. */
export function noiseColumns({ channel, signalPower }: SimulationConfig): Column[] {
  const { binary, showsNoise } = CHANNELS[builtInKind(channel)];
  const ratios: Column[] = [
    { title: 'Eb/N0', width: 6, cell: (point) => decibels(point.ebn0Db) },
    { title: 'Es/N0', width: 6, cell: (point) => decibels(point.esn0Db) },
  ];
  const signal: Column = { title: 'signal', width: 7, cell: (point) => String(point.signalPower) };
  return [
    ...(signalPower ? [signal] : []),
    {
      title: binary ? 'ε̄' : 'σ̄²',
      width: 7,
      cell: (point) => level(point.crossover ?? point.erasure ?? point.variance),
    },
    ...(showsNoise ? [] : ratios),
    { title: 'Ĉ', width: 6, cell: (point) => point.capacityKnownState?.toFixed(4) ?? '–' },
    { title: 'C̄', width: 6, cell: (point) => point.capacityMeanState?.toFixed(4) ?? '–' },
    { title: 'limit', width: 7, cell: ({ limitFer }) => limit(limitFer) },
  ];
}

export function measuredColumns(isWeighted = false, hasMlErrors = false): Column[] {
  const gain: Column = {
    title: 'gain',
    width: 6,
    cell: ({ gain }) => (gain ? (gain < 1e5 ? String(Number(gain.toPrecision(2))) : gain.toExponential(1)) : '–'),
  };
  const mlErrors: Column = { title: 'ML errors', width: 9, cell: (point) => String(point.mlErrors) };
  const measured: Column[] = [
    { title: 'frames', width: 9, cell: (point) => String(point.frames) },
    {
      title: 'errors',
      width: 6,
      cell: ({ frameErrors, effectiveErrors }) =>
        effectiveErrors === undefined ? String(frameErrors) : `≈${Math.floor(effectiveErrors)}`,
    },
    {
      title: 'FER',
      width: 8,
      cell: (point) =>
        point.trusted === false ? doubted(point.fer, point.ferInterval) : rate(point.fer, point.ferInterval),
    },
    {
      title: '95% interval',
      width: 15,
      cell: (point) => point.ferInterval.map((end) => (end ? scientific(end) : '0')).join('–'),
    },
    ...(isWeighted ? [gain] : []),
    ...(hasMlErrors ? [mlErrors] : []),
    { title: 'BER', width: 8, cell: (point) => rate(shownRate(point, 'ber'), point.berInterval) },
    { title: 'FPR', width: 8, cell: (point) => rate(shownRate(point, 'fpr'), point.fprInterval) },
    { title: 'iter.', width: 5, cell: (point) => point.meanIterations.toFixed(2) },
    {
      title: 'frames/s',
      width: 8,
      cell: (point) => (point.seconds > 0 ? String(Math.round(point.frames / point.seconds)) : '–'),
    },
  ];
  return measured.map((column) => ({ ...column, cell: (point) => (point.frames > 0 ? column.cell(point) : '–') }));
}

export function formatDuration(seconds: number): string {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
}
