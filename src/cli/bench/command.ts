import { platform } from '#platform';
import { decoderTitle } from '../../decoders/decoders.js';
import { DECODERS_SETTINGS, decoderVariants } from '../../decoders/settings.js';
import { designCode } from '../../design/design-code.js';
import type { Backend } from '../../engine/backend.js';
import { openBackend, withBackend } from '../../engine/open-backend.js';
import { ENGINE_SETTINGS, type EngineOptions } from '../../engine/settings.js';
import { formatJson } from '../../formats/documents/saved.js';
import { builtInKind, CHANNEL_SETTINGS } from '../../link/channel.js';
import { findNoiseAxis, NOISE_LISTS } from '../../link/noise.js';
import { Files } from '../../node/files.js';
import { InputError } from '../../options/errors.js';
import { pickSettings } from '../../options/setting.js';
import { anyText, numberIn, wholeNumber } from '../../options/values.js';
import { noisePoints, resolveConfig, RUN_SETTINGS, type SimulationConfig } from '../../simulate/config/experiment.js';
import { chosenPrecision } from '../../simulate/results/combine.js';
import { pointJob } from '../../simulate/run.js';
import { CODE_FLAGS, command, engineOf, type FlagsOf, json, pathFlag, rare, switchFlag } from '../command.js';
import { experimentOf } from '../simulate.js';
import { interruption, print, showProgress } from '../terminal.js';
import { modelCard } from './card-model.js';
import { CASES, MODEL_LENGTHS, PEER_CASES, RATIOS } from './cases.js';
import { type CaseReport, Measurement, spreadOf } from './measure.js';
import { checkMemoryCanBeSeen, currentBytes, peakOfSimulation, SEES_BROWSER_MEMORY } from './memory.js';
import { fastestPrecision, findPeer, measurePeer } from './peer.js';
import { type BenchReport, formatBenchReport } from './report.js';
import { WHOLE_RUNS } from './whole-runs.js';

const CUSTOM_FLAGS = {
  ...CODE_FLAGS,
  ...NOISE_LISTS,
  ...CHANNEL_SETTINGS,
  ...DECODERS_SETTINGS,
  seed: RUN_SETTINGS.seed,
};
const CASE_NAMES = [...Object.keys(CASES), ...Object.keys(WHOLE_RUNS), 'model'];

const GROUPS = {
  Benchmark: {
    cases: { type: anyText('names'), value: 'list', help: `Which to run, of ${CASE_NAMES.join(', ')}.` },
    rounds: { type: wholeNumber(1), default: 5, value: 'count', help: 'Measurements of each case.' },
    seconds: { type: numberIn(0, 3600), default: 2, value: 'seconds', help: 'The length of a measurement.' },
    peer: pathFlag('Run this AFF3CT binary in turn with ours, and print the ratios.'),
    memory: switchFlag('Also compare the peak memory of 10^5 and 10^6 frames (Linux; minutes on a software adapter).'),
    json,
  },
  Engine: ENGINE_SETTINGS,
  'A case of your own, in place of the standard ones': rare(CUSTOM_FLAGS),
};

type BenchFlags = FlagsOf<typeof GROUPS>;

/** For the further GPU back ends that a benchmark opens. If it asked for a card, none of them may be a software adapter. */
const onGpu = (engine: EngineOptions): EngineOptions => ({
  ...engine,
  backend: engine.backend === 'card' ? 'card' : 'gpu',
});

/** The standard cases, or one made of the experiment flags. A nameless case is named by its decoders. */
async function chooseCases(
  { cases, peer, ...flags }: BenchFlags,
  files: Files,
): Promise<{ names: string[]; timed: [string, SimulationConfig][] }> {
  const { seed, ...custom } = await experimentOf(pickSettings(flags, CUSTOM_FLAGS), files);
  delete custom.traceName;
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

async function bench(flags: BenchFlags, files: Files): Promise<void> {
  const { names, timed } = await chooseCases(flags, files);
  if (flags.memory) checkMemoryCanBeSeen();
  const engine = { ...engineOf(flags), boundsChecks: flags.trace !== undefined };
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

export const benchCommand = command({
  usage: 'bench',
  description: 'measure throughput by stage, on both back ends unless --backend names one',
  groups: GROUPS,
  run: bench,
});
