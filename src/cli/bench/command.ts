import { platform } from '#platform';
import type { Command } from 'commander';
import { decoderTitle } from '../../decoders/decoders.js';
import { DECODERS_SETTINGS, decoderVariants } from '../../decoders/settings.js';
import { designCode } from '../../design/design-code.js';
import type { Backend } from '../../engine/backend.js';
import { openBackend, withBackend } from '../../engine/open-backend.js';
import type { EngineOptions } from '../../engine/settings.js';
import { formatJson } from '../../formats/documents/results.js';
import { CHANNEL_SETTINGS } from '../../link/channel.js';
import { builtInKind } from '../../link/channels.js';
import { findNoiseAxis, NOISE_LISTS } from '../../link/noise-points.js';
import { InputError } from '../../options/errors.js';
import { numberIn, wholeNumber } from '../../options/values.js';
import { noisePoints, resolveConfig, type SimulationConfig } from '../../simulate/config/experiment.js';
import { chosenPrecision } from '../../simulate/results/precision.js';
import { pointJob } from '../../simulate/run.js';
import {
  addCommand,
  codeFlags,
  engineFlags,
  engineOptions,
  flags,
  jsonFlag,
  number,
  rare,
  SEED,
  word,
} from '../flags.js';
import { experimentOptions } from '../simulate.js';
import { interruption, print, showProgress } from '../terminal.js';
import { modelCard } from './card-model.js';
import { CASES, MODEL_LENGTHS, PEER_CASES, RATIOS } from './cases.js';
import { Measurement, spreadOf, type CaseReport } from './measure.js';
import { checkMemoryCanBeSeen, currentBytes, peakOfSimulation, SEES_BROWSER_MEMORY } from './memory.js';
import { fastestPrecision, findPeer, measurePeer } from './peer.js';
import { formatBenchReport, type BenchReport } from './report.js';
import { WHOLE_RUNS } from './whole-runs.js';

interface BenchFlags {
  cases?: string;
  rounds?: number;
  seconds?: number;
  peer?: string;
  memory?: boolean;
  json?: boolean;
}

const CASE_NAMES = [...Object.keys(CASES), ...Object.keys(WHOLE_RUNS), 'model'];

/** For the further GPU back ends that a benchmark opens. If it asked for a card, none of them may be a software adapter. */
const onGpu = (engine: EngineOptions): EngineOptions => ({
  ...engine,
  backend: engine.backend === 'card' ? 'card' : 'gpu',
});

/** The standard cases, or one made of the experiment flags. A nameless case is named by its decoders. */
async function chooseCases(
  { cases, peer }: BenchFlags,
  command: Command,
): Promise<{ names: string[]; timed: [string, SimulationConfig][] }> {
  const { seed, ...custom } = await experimentOptions(command);
  const isCustom = Object.keys(custom).length > 0;
  const names = cases?.split(',') ?? (!isCustom ? CASE_NAMES : peer ? Object.keys(PEER_CASES) : []);
  const unknown = names.find((name) => !CASE_NAMES.includes(name));
  if (unknown !== undefined) throw new InputError(`there is no case "${unknown}": use ${CASE_NAMES.join(', ')}`);
  if (peer && !names.some((name) => name in PEER_CASES))
    throw new InputError(`--peer runs only the cases ${Object.keys(PEER_CASES).join(', ')}: add one to --cases`);
  const timed = names
    .filter((name) => name in CASES)
    .map((name): [string, SimulationConfig] => [name, resolveConfig({ ...CASES[name], seed })]);
  if (isCustom) timed.push(['', resolveConfig({ ...custom, seed, ...(!findNoiseAxis(custom) && { variance: 0.5 }) })]);
  return { names, timed };
}

async function prepareMeasurements(
  cases: [string, SimulationConfig][],
  backends: Backend[],
  batch?: number,
): Promise<Measurement[]> {
  const measurements: Measurement[] = [];
  for (const backend of backends) {
    for (const [name, config] of cases) {
      for (const { variance, channel } of noisePoints(config)) {
        const code = await designCode(config, builtInKind(config.channel), variance, {
          backend: async () => backend,
          signal: interruption,
        });
        for (const variant of decoderVariants(config)) {
          const point = { ...variant, precision: chosenPrecision(config, variant, backend.info) };
          const job = { ...pointJob(config, code, channel, point), frames: Infinity, errorLimit: Infinity };
          measurements.push(
            new Measurement(
              name || `${decoderTitle(variant)} at ${Number(variance.toPrecision(3))}`,
              backend,
              job,
              chosenPrecision(config, variant, { ...backend.info, software: false }),
              batch,
            ),
          );
        }
      }
    }
  }
  // The peer's cases come first on all back ends, next to the peer itself.
  const place = ({ name }: Measurement): number => Object.keys(PEER_CASES).toReversed().indexOf(name);
  return measurements.toSorted((a, b) => place(b) - place(a));
}

function ratiosOf(measurements: Measurement[], peerSpeeds: Map<string, number[]>): BenchReport['ratios'] {
  return ['cpu', 'gpu'].flatMap((backend) => {
    const speedsOf = (name: string): number[] | undefined =>
      measurements.find((one) => one.name === name && one.backend.info.kind === backend)?.speeds;
    const pairs = [
      ...[...peerSpeeds].map(
        ([name, speeds]) => [`ours ÷ AFF3CT, ${PEER_CASES[name].title}`, speedsOf(name), speeds] as const,
      ),
      ...RATIOS.map(([name, over, under]) => [name, speedsOf(over), speedsOf(under)] as const),
    ];
    return pairs.flatMap(([name, over, under]) =>
      over && under ? [{ name, backend, ratio: spreadOf(over.map((speed, round) => speed / under[round])) }] : [],
    );
  });
}

async function measureSpeed(
  flags: BenchFlags,
  cases: [string, SimulationConfig][],
  backends: Backend[],
  engine: EngineOptions,
): Promise<BenchReport> {
  const rounds = wholeNumber(1, 1000).check(flags.rounds ?? 5, 'rounds');
  const seconds = numberIn(0.01, 3600).check(flags.seconds ?? 2, 'seconds');

  const threads = engine.workers ?? platform.cores();
  const measurements = await prepareMeasurements(cases, backends, engine.batch);
  const peerSpeeds = new Map<string, number[]>();
  let [peakBytes, done] = [0, 0];
  const step = (name: string): void => {
    peakBytes = Math.max(peakBytes, currentBytes());
    showProgress(++done / (measurements.length * (rounds + 2)), name);
  };
  const peer = flags.peer ? await findPeer(flags.peer, threads) : undefined;
  const precisions = new Map<string, number>();
  for (const [name] of cases) if (peer && name in PEER_CASES) precisions.set(name, await fastestPrecision(peer, name));
  for (const one of measurements) await one.warmUp(seconds).then(() => step('warming up'));
  // Every round runs everything in turn, so that a machine whose speed drifts slows both sides of a ratio alike.
  for (let round = 0; round < rounds; round++) {
    for (const one of measurements) {
      await one.measure();
      step(`round ${round + 1}`);
      const speeds = peerSpeeds.get(one.name) ?? [];
      if (!precisions.has(one.name) || speeds.length > round) continue;
      const { framesPerSecond } = await measurePeer(peer!, one.name, precisions.get(one.name)!, seconds);
      peerSpeeds.set(one.name, [...speeds, framesPerSecond]);
    }
  }
  const reports: CaseReport[] = [];
  const reportAll = async (counter?: Backend): Promise<void> => {
    for (const one of measurements)
      reports.push(await one.report(counter, seconds).finally(() => step('timing the stages')));
  };
  const counting = { ...onGpu(engine), layout: engine.layout ?? 'hardware', countBytes: true };
  await (measurements.some(({ backend }) => backend.info.kind === 'gpu')
    ? withBackend(counting, reportAll)
    : reportAll());
  return {
    machine: { processor: platform.processor(), threads, node: process.versions.node },
    backends: backends.map(({ info }) => info),
    rounds,
    secondsPerMeasurement: seconds,
    cases: reports,
    peer: [...peerSpeeds].map(([name, speeds]) => ({
      case: name,
      precision: precisions.get(name)!,
      framesPerSecond: spreadOf(speeds),
    })),
    peerBuild: peer ? { version: peer.version, vectorBits: peer.vectorBits } : null,
    ratios: ratiosOf(measurements, peerSpeeds),
    peakMemory: { bytes: peakBytes, includesBrowser: SEES_BROWSER_MEMORY },
    memoryGrowth: [],
    model: [],
  };
}

async function measureMemory(
  backend: string,
  { estimateOn, workers, runtime, browser }: EngineOptions,
): Promise<BenchReport['memoryGrowth'][number]> {
  const given = { backend, 'estimate-on': estimateOn, workers, runtime, browser };
  const engine = Object.entries(given).flatMap(([name, value]) => (value ? [`--${name}`, String(value)] : []));
  const peakAt = (frames: number): Promise<number> => {
    showProgress(0, `peak memory of ${frames} frames on the ${backend}`);
    return peakOfSimulation([...engine, '--variance', '0.5', '--frames', String(frames)]);
  };
  const [bytesAt1e5Frames, bytesAt1e6Frames] = [await peakAt(1e5), await peakAt(1e6)];
  return { backend, bytesAt1e5Frames, bytesAt1e6Frames, ratio: bytesAt1e6Frames / bytesAt1e5Frames };
}

async function bench(flags: BenchFlags, command: Command): Promise<void> {
  const { names, timed } = await chooseCases(flags, command);
  if (flags.memory) checkMemoryCanBeSeen();
  const engine = engineOptions(command);
  const backends: Backend[] = [];
  let report: BenchReport;
  try {
    for (const backend of engine.backend ? [engine.backend] : (['cpu', 'gpu'] as const))
      backends.push(await openBackend({ ...engine, backend }));
    report = await measureSpeed(flags, timed, backends, engine);
  } finally {
    await Promise.all(backends.map((backend) => backend.close()));
  }
  for (const name of report.backends.some(({ kind }) => kind === 'gpu') ? names : [])
    report.ratios.push(...((await WHOLE_RUNS[name]?.(onGpu(engine), report.rounds)) ?? []));
  for (const n of names.includes('model') ? MODEL_LENGTHS : [])
    report.model.push(await withBackend({ backend: 'cpu', workers: engine.workers }, (cpu) => modelCard(cpu, n)));
  for (const { kind } of flags.memory ? report.backends : [])
    report.memoryGrowth.push(await measureMemory(kind, engine));
  await print(flags.json ? formatJson(report) : formatBenchReport(report));
}

export function addBenchCommand(program: Command): void {
  addCommand(program, 'bench', 'measure throughput by stage, on both back ends unless --backend names one', {
    Benchmark: [
      word('--cases <list>', `default: all of ${CASE_NAMES.join(', ')}`),
      number('--rounds <count>', 'measurements of each case (default 5)'),
      number('--seconds <seconds>', 'the length of a measurement (default 2)'),
      word('--peer <path>', 'run this AFF3CT binary in turn with ours, and print the ratios'),
      word('--memory', 'also compare the peak memory of 10^5 and 10^6 frames (Linux; minutes on a software adapter)'),
      jsonFlag(),
    ],
    Engine: engineFlags(),
    'A case of your own, in place of the standard ones': [
      ...codeFlags(),
      ...flags(NOISE_LISTS, CHANNEL_SETTINGS, DECODERS_SETTINGS, SEED),
    ].map(rare),
  }).action(bench);
}
