// Runs the cases of `w2scan bench`, and words its report. It is loaded only for that, with all else that only measures us.
import { platform } from '#platform';
import type { Backend, BackendInfo } from '../../engine/backend.js';
import { speedOfRun } from '../../engine/check/check-gpu.js';
import { CARD } from '../../engine/gpu/tuning.js';
import { describeBackend, openBackend, withBackend } from '../../engine/open-backend.js';
import type { OpenOptions } from '../../engine/settings.js';
import { InputError } from '../../options/errors.js';
import type { SimulationConfig } from '../../simulate/config/experiment.js';
import { showProgress, table } from '../terminal.js';
import { MODEL_MEMORY, modelCard, type ModelReport, READ_BACK_FRAMES } from './card-model.js';
import { MODEL_LENGTHS, OWN_FRAMES, PEER_CASES, PYTHON_MODULES, RATIOS, WAY_CASES, WHOLE_RUNS } from './cases.js';
import { type CaseReport, type Entrant, jobsOf, type Spread, spreadOf, warmedUp } from './measure.js';
import { peakOfSimulation, SEES_BROWSER_MEMORY, treeBytes } from './memory.js';
import { openPeer, type Peer } from './peer.js';
import { pythonHas, waysIn } from './ways-in.js';

interface Request {
  names: string[];
  /** A nameless case is named by its decoders. */
  timed: { name: string; config: SimulationConfig }[];
  rounds: number;
  seconds: number;
  peer?: string;
  memory?: boolean;
}

interface BenchReport {
  machine: { processor: string; threads: number; node: string };
  backends: BackendInfo[];
  rounds: number;
  secondsPerMeasurement: number;
  cases: CaseReport[];
  peer: { case: string; precision: number; framesPerSecond: Spread }[];
  peerBuild: Peer['build'] | null;
  /** Each is taken within a round, and summarised over the rounds. */
  ratios: { name: string; backend: string; ratio: Spread }[];
  /** The cases that need a Python which this machine lacks. */
  notRun: string[];
  peakMemory: { bytes: number; includesBrowser: boolean };
  memoryGrowth: { backend: string; bytesAt1e5Frames: number; bytesAt1e6Frames: number; ratio: number }[];
  /** Counted and modelled for a hardware GPU, not measured. */
  model: ModelReport[];
}

export async function bench(
  { names, timed, rounds, seconds, ...asked }: Request,
  engine: OpenOptions,
): Promise<BenchReport> {
  if (asked.memory && !SEES_BROWSER_MEMORY)
    throw new InputError('--memory reads /proc, which this system lacks: run it on Linux');
  const { workers, estimateOn, runtime, browser } = engine;
  const threads = workers ?? platform.cores();
  const peer = asked.peer ? await openPeer(asked.peer, threads) : undefined;
  // If a card was asked for, no further back end may be a software adapter either.
  const onGpu: OpenOptions = { ...engine, backend: engine.backend === 'card' ? 'card' : 'gpu' };
  const report: BenchReport = {
    machine: { processor: platform.processor(), threads, node: process.versions.node },
    ...{ backends: [], rounds, secondsPerMeasurement: seconds, cases: [], peer: [], peerBuild: peer?.build ?? null },
    ...{
      ratios: [],
      notRun: [],
      peakMemory: { bytes: treeBytes(process.pid), includesBrowser: SEES_BROWSER_MEMORY },
      memoryGrowth: [],
      model: [],
    },
  };
  const entrants: (Entrant & { precision?: number })[] = [];
  const speedsOf = (name: string, on: string): number[] | undefined =>
    entrants.find((one) => one.name === name && one.on === on)?.speeds;
  const hasGpu = (): boolean => report.backends.some(({ kind }) => kind === 'gpu');
  function show(pass: number, share: number, status: string): void {
    report.peakMemory.bytes = Math.max(report.peakMemory.bytes, treeBytes(process.pid));
    showProgress((pass + share) / (rounds + 2), status);
  }

  for (const [name, module] of Object.entries(PYTHON_MODULES))
    if (names.includes(name) && !(await pythonHas(module))) report.notRun.push(name);
  const wayRatios: typeof RATIOS = [];
  /** The library runs on each back end, and the rest on the first. A new code is short. */
  async function enterWays(base: keyof typeof OWN_FRAMES, backend: Backend, simulated: number): Promise<void> {
    const [{ n }, on, isFirst] = [OWN_FRAMES[base], backend.info.kind, backend === backends[0]];
    let ways: Awaited<ReturnType<typeof waysIn>> | undefined;
    for (const name of names.filter((name) => name in WAY_CASES && !report.notRun.includes(name))) {
      if ((name !== 'library' && !isFirst) || (name === 'start-up' && n > 128)) continue;
      ways ??= await waysIn(base, backend, engine, { seconds, simulated });
      for (const [title, ...sides] of WAY_CASES[name]) {
        const [over, under = base] = sides.map((way) => `${way}-${n}`);
        if (isFirst) wayRatios.push([`${name}, N = ${n}: ${title}`, over, under]);
        for (const way of sides)
          if (!speedsOf(`${way}-${n}`, on)) entrants.push({ name: `${way}-${n}`, on, speeds: [], measure: ways[way!] });
      }
    }
  }

  const backends: Backend[] = [];
  try {
    for (const backend of engine.backend ? [engine.backend] : (['cpu', 'gpu'] as const))
      backends.push(await openBackend({ ...engine, backend }));
    report.backends = backends.map(({ info }) => info);
    for (const [at, { name, config }] of timed.entries()) {
      for (const backend of backends) {
        const onCard = await jobsOf(config, backend);
        for (const [i, [title, job]] of (await jobsOf(config, backend, backend.info)).entries()) {
          const entrant = await warmedUp(name || title, backend, [job, onCard[i][1]], seconds, engine.batch);
          entrants.push(entrant);
          if (name in OWN_FRAMES) await enterWays(name as keyof typeof OWN_FRAMES, backend, entrant.frames);
        }
      }
      if (peer && name in PEER_CASES) entrants.push(await peer.enter(name, seconds));
      show(0, at / timed.length, 'warming up');
    }
    // Every round runs everything in turn, so that a machine whose speed drifts slows both sides of a ratio alike.
    for (let round = 1; round <= rounds; round++) {
      for (const [i, { speeds, measure }] of entrants.entries()) {
        speeds.push(await measure());
        show(round, i / entrants.length, `round ${round}`);
      }
    }
    if (hasGpu()) backends.push(await openBackend({ layout: 'hardware', ...onGpu, countBytes: true }));
    for (const [i, one] of entrants.entries()) {
      if (one.report) report.cases.push(await one.report(backends.at(-1)));
      else if (one.precision)
        report.peer.push({ case: one.name, precision: one.precision, framesPerSecond: spreadOf(one.speeds) });
      show(rounds + 1, i / entrants.length, 'timing the stages');
    }
  } finally {
    await Promise.all(backends.map((backend) => backend.close()));
  }

  function addRatio(name: string, backend: string, over?: number[], under?: number[]): void {
    if (over && under) report.ratios.push({ name, backend, ratio: spreadOf(over.map((speed, i) => speed / under[i])) });
  }
  for (const { kind } of report.backends) {
    for (const [name, { title }] of Object.entries(PEER_CASES))
      addRatio(`ours ÷ AFF3CT, ${title}`, kind, speedsOf(name, kind), speedsOf(name, 'peer'));
    for (const [title, over, under] of [...RATIOS, ...wayRatios])
      addRatio(title, kind, speedsOf(over, kind), speedsOf(under, kind));
  }
  for (const { name, title, sides, pairs = rounds } of WHOLE_RUNS) {
    if (!hasGpu() || !names.includes(name)) continue;
    const speeds: number[][] = [[], []];
    for (let run = 0; run < 2 * pairs; run++) {
      showProgress(run / pairs / 2, title);
      speeds[run % 2].push(await speedOfRun({ ...onGpu, ...sides[run % 2] }));
    }
    addRatio(title, 'gpu', ...speeds);
  }
  for (const n of names.includes('model') ? MODEL_LENGTHS : [])
    report.model.push(await withBackend({ backend: 'cpu', workers }, (cpu) => modelCard(cpu, n)));
  for (const { kind: backend } of asked.memory ? report.backends : []) {
    const options = { backend, estimateOn, workers, runtime, browser, variance: 0.5 };
    const [few, many] = [
      await peakOfSimulation({ ...options, frames: 1e5 }),
      await peakOfSimulation({ ...options, frames: 1e6 }),
    ];
    report.memoryGrowth.push({ backend, bytesAt1e5Frames: few, bytesAt1e6Frames: many, ratio: many / few });
  }
  return report;
}

/** Each column's title, and its cell for a row. */
type Columns<Row> = Record<string, (row: Row) => string | number | Spread | null | undefined>;

function cell(value: ReturnType<Columns<never>[string]>): string {
  if (typeof value === 'number') return value >= 1000 ? value.toFixed(0) : value.toPrecision(3);
  if (typeof value === 'string' || !value) return value ?? '–';
  return `${cell(value.median)} (${cell(value.min)}–${cell(value.max)})`;
}

function section<Row>(title: string, rows: Row[], columns: Columns<Row>): string {
  const cells = rows.map((row) => Object.values(columns).map((valueOf) => cell(valueOf(row))));
  return rows.length > 0 ? `\n${title}\n${table([Object.keys(columns), ...cells])}` : '';
}

/** A column for each key of the rows' records. */
const columnsOf = <Row>(rows: Row[], recordOf: (row: Row) => Record<string, number>): Columns<Row> =>
  Object.fromEntries(
    rows.flatMap((row) => Object.keys(recordOf(row))).map((key) => [key, (row) => recordOf(row)[key]]),
  );

const megabytes = (bytes: number): string => `${Math.round(bytes / 1e6)} MB`;

export function formatReport({ machine, cases, peerBuild, peakMemory, model, ...report }: BenchReport): string {
  const named: Columns<CaseReport> = { case: (one) => one.case, on: (one) => one.backend };
  const bandwidth = `${CARD.bytesPerSecond / 1e9} GB/s`;
  const card = `${(CARD.waitSeconds * 1e6).toFixed(1)} µs a wait, ${bandwidth} and ${CARD.invocationsAtOnce} invocations at once`;
  return [
    ...report.backends.map((info) => `${describeBackend(info)}\n`),
    `${machine.threads} threads of ${machine.processor}, Node ${machine.node}\n`,
    section(`Speed: median (least–most) of ${report.rounds} rounds after warm-up`, cases, {
      ...named,
      'whole chain, frames/s': (one) => one.wholeChain.framesPerSecond,
      'payload Mb/s': (one) => one.wholeChain.payloadMbps,
      'decoder alone, frames/s': (one) => one.decoderAlone?.framesPerSecond,
      'its payload Mb/s': (one) => one.decoderAlone?.payloadMbps,
      'iter.': (one) => one.meanIterations.toFixed(2),
    }),
    section(
      `Peer: ${peerBuild?.version}, with vectors of ${peerBuild?.vectorBits ?? 'unknown'} bits; ours have 128. It sends only zeros.`,
      report.peer,
      { case: (one) => one.case, bits: (one) => `${one.precision}`, 'frames/s': (one) => one.framesPerSecond },
    ),
    section('Time by stage: µs a frame, of the GPU or of one CPU thread', cases, {
      ...named,
      ...columnsOf(cases, (one) => one.stageMicroseconds),
    }),
    section(
      `Host time and traffic. Shaders count their bytes as on a hardware GPU; the BOUND is ${bandwidth} divided by those`,
      cases,
      {
        ...named,
        'host µs an estimate': (one) => one.hostMicrosecondsPerEstimate,
        'bus, bytes a frame': (one) => one.busBytesPerFrame,
        'GPU memory, bytes a frame': (one) => one.gpuMemoryBytesPerFrame,
        'bound, frames/s': ({ gpuMemoryBytesPerFrame: bytes }) => bytes && CARD.bytesPerSecond / bytes,
      },
    ),
    section('Ratios, whole chain', report.ratios, {
      ratio: (one) => one.name,
      on: (one) => one.backend,
      'median (least–most)': (one) => one.ratio,
    }),
    ...report.notRun.map(
      (name) => `The case ${name} was not run: it needs a python3 that imports ${PYTHON_MODULES[name]}.\n`,
    ),
    section(`The layout for hardware, MODELLED at ${card}`, model, {
      N: ({ n }) => `${n}`,
      [`w2scan's read-backs for ${READ_BACK_FRAMES} frames: QP on GPU`]: (one) => `${one.readBacks.gpu}`,
      'on host': (one) => `${one.readBacks.host}`,
      'longest submission, s': (one) => one.longestSubmission.seconds,
      of: (one) => one.longestSubmission.decoder,
    }),
    section(
      `Frames/s that those MODELLED waits allow, with no limit of width or bandwidth, in ${MODEL_MEMORY} GiB`,
      model,
      {
        N: ({ n }) => `${n}`,
        ...columnsOf(model, (one) => one.waitsAllow),
      },
    ),
    section('Peak memory of simulate, with its browser', report.memoryGrowth, {
      on: (one) => one.backend,
      '10^5 frames': (one) => megabytes(one.bytesAt1e5Frames),
      '10^6 frames': (one) => megabytes(one.bytesAt1e6Frames),
      ratio: (one) => one.ratio,
    }),
    `\nPeak memory of this benchmark: ${megabytes(peakMemory.bytes)}, ${peakMemory.includesBrowser ? 'with' : 'without'} the browser\n`,
  ].join('');
}
