import type { BackendInfo } from '../../engine/backend.js';
import { CARD } from '../../engine/gpu/card.js';
import { describeBackend } from '../../engine/open-backend.js';
import { table } from '../terminal.js';
import { MODEL_MEMORY, READ_BACK_FRAMES, WAITING_DECODERS, type ModelReport } from './card-model.js';
import type { CaseReport, Spread } from './measure.js';
import type { Peer } from './peer.js';

export interface BenchReport {
  machine: { processor: string; threads: number; node: string };
  backends: BackendInfo[];
  rounds: number;
  secondsPerMeasurement: number;
  cases: CaseReport[];
  peer: { case: string; precision: number; framesPerSecond: Spread }[];
  peerBuild: Pick<Peer, 'version' | 'vectorBits'> | null;
  /** Each is taken within a round, and summarised over the rounds. */
  ratios: { name: string; backend: string; ratio: Spread }[];
  peakMemory: { bytes: number; includesBrowser: boolean };
  memoryGrowth: { backend: string; bytesAt1e5Frames: number; bytesAt1e6Frames: number; ratio: number }[];
  /** Counted and modelled for a hardware GPU, not measured. */
  model: ModelReport[];
}

const figure = (value: number | null | undefined): string =>
  typeof value !== 'number' ? '–' : value >= 1000 ? value.toFixed(0) : value.toPrecision(3);
const spread = (value?: Spread): string =>
  value ? `${figure(value.median)} (${figure(value.min)}–${figure(value.max)})` : '–';
const megabytes = (bytes: number): string => `${Math.round(bytes / 1e6)} MB`;

function section(title: string, header: string[], rows: string[][]): string {
  return rows.length > 0 ? `\n${title}\n${table([header, ...rows])}` : '';
}

export function formatBenchReport({
  machine,
  backends,
  rounds,
  cases,
  peer,
  peerBuild,
  ratios,
  peakMemory,
  memoryGrowth,
  model,
}: BenchReport): string {
  const stages = [...new Set(cases.flatMap((one) => Object.keys(one.stageMicroseconds)))];
  const rowsOf = (cells: (one: CaseReport) => string[]): string[][] =>
    cases.map((one) => [one.case, one.backend, ...cells(one)]);
  const speeds = rowsOf(({ wholeChain, decoderAlone, meanIterations }) => [
    ...[wholeChain, decoderAlone].flatMap((speed) => [spread(speed?.framesPerSecond), spread(speed?.payloadMbps)]),
    meanIterations.toFixed(2),
  ]);
  const peerSpeeds = peer.map((one) => [
    one.case,
    `AFF3CT, ${one.precision} bits`,
    spread(one.framesPerSecond),
    '–',
    '–',
    '–',
    '–',
  ]);
  return [
    `${backends.map(describeBackend).join('\n')}\n${machine.threads} threads of ${machine.processor}, Node ${machine.node}\n`,
    peerBuild
      ? `Peer: ${peerBuild.version}, with vectors of ${peerBuild.vectorBits ?? 'unknown'} bits; ours have 128. It sends only zeros.\n`
      : '',
    section(
      `Speed: median (least–most) of ${rounds} rounds after warm-up`,
      ['case', 'on', 'whole chain, frames/s', 'payload Mb/s', 'decoder alone, frames/s', 'payload Mb/s', 'iter.'],
      [...speeds, ...peerSpeeds],
    ),
    section(
      'Time by stage: µs a frame, of the GPU or of one CPU thread',
      ['case', 'on', ...stages],
      rowsOf((one) => stages.map((stage) => figure(one.stageMicroseconds[stage]))),
    ),
    section(
      `Host time and traffic. Shaders count their bytes as on a hardware GPU; the BOUND is ${CARD.bytesPerSecond / 1e9} GB/s divided by those`,
      ['case', 'on', 'host µs an estimate', 'bus, bytes a frame', 'GPU memory, bytes a frame', 'bound, frames/s'],
      rowsOf(({ hostMicrosecondsPerEstimate, busBytesPerFrame, gpuMemoryBytesPerFrame: bytes }) =>
        [hostMicrosecondsPerEstimate, busBytesPerFrame, bytes, bytes && CARD.bytesPerSecond / bytes].map(figure),
      ),
    ),
    section(
      'Ratios, whole chain',
      ['ratio', 'on', 'median (least–most)'],
      ratios.map(({ name, backend, ratio }) => [name, backend, spread(ratio)]),
    ),
    section(
      `The layout for hardware, MODELLED at ${(CARD.waitSeconds * 1e6).toFixed(1)} µs a wait, ` +
        `${CARD.bytesPerSecond / 1e9} GB/s and ${CARD.invocationsAtOnce} invocations at once`,
      ['N', `w2scan's read-backs for ${READ_BACK_FRAMES} frames: QP on GPU`, 'on host', 'longest submission, s', 'of'],
      model.map(({ n, readBacks, longestSubmission: { seconds, decoder } }) => [
        ...[n, readBacks.gpu, readBacks.host].map(String),
        figure(seconds),
        decoder,
      ]),
    ),
    section(
      `Frames/s that those MODELLED waits allow, with no limit of width or bandwidth, in ${MODEL_MEMORY / 2 ** 30} GiB`,
      ['N', ...Object.keys(WAITING_DECODERS)],
      model.map(({ n, waitsAllow }) => [String(n), ...Object.values(waitsAllow).map(figure)]),
    ),
    section(
      'Peak memory of simulate, with its browser',
      ['on', '10^5 frames', '10^6 frames', 'ratio'],
      memoryGrowth.map((one) => [
        one.backend,
        megabytes(one.bytesAt1e5Frames),
        megabytes(one.bytesAt1e6Frames),
        one.ratio.toFixed(2),
      ]),
    ),
    `\nPeak memory of this benchmark: ${megabytes(peakMemory.bytes)}, ${peakMemory.includesBrowser ? 'with' : 'without'} the browser\n`,
  ].join('');
}
