import type { Backend, BackendInfo } from '../backend/backend.js';
import { DECODERS, tracksNoise, type DecoderName, type Rule } from '../backend/decoders.js';
import { stationaryChannel } from '../channel/channel.js';
import { messageOf } from '../errors.js';
import type { ChannelOptions, NoiseOptions } from '../simulate/options.js';
import { createDecoder, type Decoded } from './decoder.js';
import { makeCode } from './make-code.js';
import { describeBackend, withBackend, type EngineOptions } from './open-backend.js';
import { simulate } from './simulate.js';
import { drawFrames } from './transmit.js';

export interface CheckItem {
  name: string;
  passed: boolean;
  detail: string;
}

export interface CheckReport {
  backend: BackendInfo;
  passed: boolean;
  items: CheckItem[];
  speeds: { name: string; gpu: number; cpu: number }[];
}

export interface CheckOptions extends Omit<EngineOptions, 'backend' | 'estimateOn' | 'batch'> {
  /** Seconds for each speed measurement. 0 skips them. Default 1.5. */
  seconds?: number;
  signal?: AbortSignal;
  onItem?(item: CheckItem, done: number, total: number): void;
}

type Verdict = Omit<CheckItem, 'name'>;
type Noise = ChannelOptions & NoiseOptions;
interface Pair {
  gpu: Backend;
  cpu: Backend;
}

const FRAMES = 67;
const CODE = { n: 256, k: 120, crc: 'crc11', permutation: 1, designVariance: 0.6 } as const;
const AWGN: Noise = { variance: 0.65 };
const BSC: Noise = { crossover: 0.07 };
/** Far above rounding, and far below what a wrong formula does. */
const TOLERANCE = 0.01;
/** Rounding decides near ties and sends failing frames their own way, so a few frames may differ. */
const LEAST_AGREEMENT = 0.92;
const LLR_CUT = 20;

/** The share of frames in which all values agree. */
function agreement(a: ArrayLike<number>, b: ArrayLike<number>, tolerance = 0, cut = Infinity): number {
  const held = (value: number): number => Math.max(-cut, Math.min(cut, value));
  const differing = new Set<number>();
  for (let i = 0; i < b.length; i++) {
    if (!(Math.abs(held(a[i]) - held(b[i])) <= tolerance * Math.max(1, Math.abs(held(b[i])))))
      differing.add(Math.floor((i * FRAMES) / b.length));
  }
  return 1 - differing.size / FRAMES;
}

function verdict(shares: Record<string, number>, least: number): Verdict {
  const [worst, share] = Object.entries(shares).reduce((a, b) => (b[1] < a[1] ? b : a));
  const detail =
    share === 1 ? `all ${FRAMES} frames agree` : `${Math.round(share * FRAMES)} of ${FRAMES} frames agree in ${worst}`;
  return { passed: share >= least, detail };
}

async function checkDrawing({ gpu, cpu }: Pair, noise: Noise, systematic: boolean): Promise<Verdict> {
  const code = await makeCode({ ...CODE, systematic });
  const [ours, theirs] = await Promise.all(
    [gpu, cpu].map((backend) => drawFrames(code, FRAMES, { ...noise, backend, firstFrame: 2 ** 32 - 5 })),
  );
  return verdict(
    {
      messages: agreement(ours.messages, theirs.messages),
      codewords: agreement(ours.codewords, theirs.codewords),
      'noise levels': agreement(ours.variance, theirs.variance, TOLERANCE / 10),
      samples: agreement(ours.samples, theirs.samples, TOLERANCE / 2),
    },
    1,
  );
}

/** Two iterations show an estimate's effect, and end before a failing frame turns chaotic. */
async function checkDecoder({ gpu, cpu }: Pair, name: DecoderName, rule: Rule, noise: Noise): Promise<Verdict> {
  const code = await makeCode(CODE);
  const { samples, variance } = await drawFrames(code, FRAMES, { ...noise, backend: cpu });
  const soft = DECODERS[name].walk === 'scan';
  const options = {
    ...noise,
    soft,
    track: tracksNoise(name),
    trueVariance: name === 'genie-scan' ? variance : undefined,
  };
  const decodeOn = async (backend: Backend): Promise<Decoded> =>
    (await createDecoder(code, { backend, decoder: name, rule, iterations: 2 })).decode(samples, options);
  const [ours, theirs] = await Promise.all([gpu, cpu].map(decodeOn));
  return verdict(
    {
      messages: agreement(ours.messages, theirs.messages),
      checks: agreement(ours.passed, theirs.passed),
      iterations: agreement(ours.iterations, theirs.iterations),
      ...(soft && { 'extrinsic LLRs': agreement(ours.extrinsicLlr!, theirs.extrinsicLlr!, TOLERANCE, LLR_CUT) }),
      ...(theirs.variance && { 'noise tracks': agreement(ours.variance!, theirs.variance, TOLERANCE) }),
    },
    LEAST_AGREEMENT,
  );
}

async function checkCounts({ gpu, cpu }: Pair): Promise<Verdict> {
  const options = { ...CODE, ...AWGN, crc: 'none', decoder: 'scan', iterations: 2, frames: 1000 } as const;
  const [ours, theirs] = await Promise.all(
    [gpu, cpu].map(async (backend) => (await simulate({ ...options, backend })).points[0]),
  );
  const counts = ['frameErrors', 'bitErrors', 'falsePositives', 'iterations'] as const;
  const passed = counts.every((count) => Math.abs(ours[count] - theirs[count]) <= 2 + TOLERANCE * theirs[count]);
  return {
    passed,
    detail: `${ours.frameErrors} frame errors and ${ours.bitErrors} bit errors; the CPU has ${theirs.frameErrors} and ${theirs.bitErrors}`,
  };
}

async function checkConstruction({ gpu, cpu }: Pair): Promise<Verdict> {
  const job = { n: CODE.n, channel: stationaryChannel('awgn', 0.6), seed: 1, first: 0, stride: 1, frames: FRAMES };
  const [ours, theirs] = await Promise.all([gpu.sumBitErrors(job), cpu.sumBitErrors(job)]);
  const agreeing = theirs.filter((sum, bit) => Math.abs(ours[bit] - sum) <= TOLERANCE * sum + 1e-9).length;
  return { passed: agreeing === CODE.n, detail: `${agreeing} of ${CODE.n} bit channels agree` };
}

function listChecks(onHost: Pair, onGpu: Pair): [string, () => Promise<Verdict>][] {
  const decoder = (name: DecoderName, rule: Rule = 'exact', noise = AWGN): [string, () => Promise<Verdict>] => [
    `${name}, ${rule} rule${noise === BSC ? ', BSC' : ''}`,
    () => checkDecoder(onHost, name, rule, noise),
  ];
  return [
    ['encoder and piecewise AWGN', () => checkDrawing(onHost, AWGN, false)],
    ['systematic encoder and sinusoidal AWGN', () => checkDrawing(onHost, { ...AWGN, profile: 'sinusoidal' }, true)],
    ['piecewise BSC', () => checkDrawing(onHost, BSC, false)],
    ...(['sc', 'scan', 'genie-scan', 'swscan', 'w2scan', 'hmm-scan', 'scl', 'hmm-scl'] as const).map((name) =>
      decoder(name),
    ),
    ['w2scan with its QP on the GPU', () => checkDecoder(onGpu, 'w2scan', 'exact', AWGN)],
    ...(['sc', 'scan', 'scl'] as const).map((name) => decoder(name, 'min-sum')),
    ...(['swscan', 'hmm-scan'] as const).map((name) => decoder(name, 'exact', BSC)),
    ['error counts', () => checkCounts(onHost)],
    ['Monte Carlo construction', () => checkConstruction(onHost)],
  ];
}

async function runChecks(
  onHost: Pair,
  onGpu: Pair,
  { seconds = 1.5, signal, onItem }: CheckOptions,
): Promise<CheckReport> {
  const checks = listChecks(onHost, onGpu);
  const items: CheckItem[] = [];
  for (const [name, check] of checks) {
    signal?.throwIfAborted();
    items.push({ name, ...(await check().catch((error) => ({ passed: false, detail: messageOf(error) }))) });
    onItem?.(items.at(-1)!, items.length, checks.length);
  }
  const passed = items.every((item) => item.passed);
  const speedOf = async (backend: Backend, decoder: DecoderName): Promise<number> => {
    const [point] = (await simulate({ backend, decoder, variance: 0.5, time: seconds, signal })).points;
    return point.frames / point.seconds;
  };
  const speeds: CheckReport['speeds'] = [];
  const timed = [
    ['scan', 'scan', onHost],
    ['w2scan, QP on the host', 'w2scan', onHost],
    ['w2scan, QP on the GPU', 'w2scan', onGpu],
  ] as const;
  for (const [name, decoder, { gpu, cpu }] of passed && seconds > 0 ? timed : []) {
    speeds.push({ name, gpu: await speedOf(gpu, decoder), cpu: await speedOf(cpu, decoder) });
  }
  return { backend: onHost.gpu.info, passed, items, speeds };
}

/** Runs every kernel on the GPU and on the CPU with the same frames, compares them, and measures both briefly. */
export function checkGpu(options: CheckOptions = {}): Promise<CheckReport> {
  const { device, gpu, workers, browser, onNotice } = options;
  const engine = { backend: 'gpu', device, gpu, workers, browser, onNotice } as const;
  return withBackend(engine, (onHost) =>
    withBackend({ ...engine, estimateOn: 'gpu' }, (onGpu) =>
      withBackend({ backend: 'cpu', workers }, (cpu) => runChecks({ gpu: onHost, cpu }, { gpu: onGpu, cpu }, options)),
    ),
  );
}

export function formatCheckReport({ backend, passed, items, speeds }: CheckReport): string {
  return [
    `w2scan check on ${describeBackend(backend)}`,
    ...items.map((item) => `${item.passed ? 'ok    ' : 'FAILED'} ${item.name}: ${item.detail}`),
    ...speeds.map(
      ({ name, gpu, cpu }) => `speed  ${name}: ${Math.round(gpu)} frames/s, and ${Math.round(cpu)} on the CPU back end`,
    ),
    ...(speeds.length > 0
      ? ["Speeds are for the whole chain at (1024, 512), on the paper's channel at variance 0.5."]
      : []),
    passed ? 'Passed: this GPU agrees with the CPU.' : 'FAILED: do not trust results from this GPU.',
    '',
  ].join('\n');
}
