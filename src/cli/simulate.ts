// The commands that count errors: simulate, paper and compare.
import { mkdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { readChannelFiles, readCodeFiles } from '../decode/option-files.js';
import { DECODERS_SETTINGS } from '../decoders/settings.js';
import type { BackendInfo } from '../engine/backend.js';
import { describeBackend } from '../engine/open-backend.js';
import { ENGINE_SETTINGS } from '../engine/settings.js';
import { formatResultsCsv } from '../formats/documents/results-csv.js';
import { formatJson, parseResults } from '../formats/documents/saved.js';
import { TABLE_SETTINGS } from '../formats/settings.js';
import { CHANNEL_SETTINGS } from '../link/channel.js';
import { NOISE_LISTS } from '../link/noise.js';
import { Files } from '../node/files.js';
import { InputError } from '../options/errors.js';
import { PLUGIN_SETTINGS } from '../options/resolve.js';
import { checkOptions, pickSettings, someOf } from '../options/setting.js';
import { oneOf } from '../options/values.js';
import { curvesOfResults, type Metric } from '../plot/curves.js';
import { plotRates } from '../plot/rate-plot.js';
import { announceExperiment } from '../simulate/config/describe.js';
import { PAPER_EXPERIMENT, RUN_SETTINGS } from '../simulate/config/experiment.js';
import { pointTitle, type Results } from '../simulate/results/results.js';
import { describeSearch, isThresholds } from '../simulate/results/thresholds.js';
import type { Progress } from '../simulate/run.js';
import {
  compare,
  SAVING_SETTINGS,
  simulate,
  type SimulateOptions,
  type StoppedRun,
  type ThresholdOptions,
} from '../simulate/simulate.js';
import { THRESHOLD_SETTINGS, type ThresholdProgress } from '../simulate/thresholds.js';
import { CODE_FLAGS, command, type FlagsOf, json, openerOf, pathFlag } from './command.js';
import { COMPARED_METRICS, comparisonTable, ResultsTable, thresholdTable } from './tables.js';
import { HOOKS, note, print, showProgress } from './terminal.js';

export const EXPERIMENT_GROUPS = {
  Code: CODE_FLAGS,
  Channel: { ...NOISE_LISTS, ...CHANNEL_SETTINGS },
  'Reading a trace': TABLE_SETTINGS,
  Decoder: { ...DECODERS_SETTINGS, ...PLUGIN_SETTINGS },
  Engine: ENGINE_SETTINGS,
};

/** The flags of an experiment as the library's options: the files that they name are read, and the others pass. */
export async function experimentOf(
  flags: FlagsOf<typeof EXPERIMENT_GROUPS>,
  files: Files,
): Promise<Omit<SimulateOptions, 'resume'>> {
  const others = Object.entries(flags).filter(([name]) => !(name in CODE_FLAGS || name in TABLE_SETTINGS));
  const { trace } = flags;
  return {
    ...Object.fromEntries(others),
    ...(await readCodeFiles(flags, openerOf(files))),
    ...(await readChannelFiles(flags, openerOf(files), pickSettings(flags, TABLE_SETTINGS))),
    ...(typeof trace === 'string' && trace !== '-' && { traceName: basename(trace) }),
  };
}

function showSearch({ results, run, fraction }: ThresholdProgress): void {
  const { config, points } = results.runs[run];
  const point = points.at(-1)!;
  const place = `${pointTitle(point)}, K = ${config.k}, at ${point.esn0Db!.toFixed(2)} dB`;
  showProgress(fraction, `${place}: ${point.frameErrors} errors`);
}

/** Shows what a run has counted, whether it ends or is stopped. */
async function shownEvenIfStopped<Counts>(
  work: Promise<Counts>,
  show: (counts: Counts) => Promise<void>,
): Promise<Counts> {
  const counts = await work.catch(async (error: StoppedRun<Counts>) => {
    if (error.results) await show(error.results).catch(() => undefined);
    throw error;
  });
  await show(counts);
  return counts;
}

/** Runs an experiment or a search, with a live table. With `json` the table goes to stderr. */
async function run(options: SimulateOptions | ThresholdOptions, json?: boolean): Promise<Results> {
  const write = json ? async (text: string): Promise<void> => note(text.trimEnd()) : print;
  let live: ResultsTable | undefined;
  let isUnderWay = false;
  function onStart(backend: BackendInfo, start?: Results): void {
    note(describeBackend(backend));
    if (!start) return;
    announceExperiment(start.config, start.traceName).forEach(note);
    live = new ResultsTable(start, write, (json ? process.stderr : process.stdout).columns);
  }
  async function onProgress(progress: Progress | ThresholdProgress): Promise<void> {
    if (!isUnderWay && 'run' in progress) note(`searching for ${describeSearch(progress.results)}`);
    isUnderWay = true;
    await ('run' in progress ? showSearch(progress) : live!.update(progress));
  }
  return shownEvenIfStopped(
    simulate({ ...(options as SimulateOptions), ...HOOKS, onStart, onProgress }),
    async (results) => {
      await (isThresholds(results) ? write(thresholdTable(results)) : live?.finish(results));
      if (json) await print(formatJson(results));
    },
  );
}

const simulateCommand = command({
  usage: 'simulate',
  description: 'measure frame and bit error rates over a list of noise levels',
  groups: {
    ...EXPERIMENT_GROUPS,
    Code: { ...CODE_FLAGS, k: THRESHOLD_SETTINGS.k },
    Run: { ...RUN_SETTINGS, targetFer: THRESHOLD_SETTINGS.targetFer, json, ...SAVING_SETTINGS },
  },
  examples: ['--variance 0.5,0.6 --decoder scan,w2scan', '--crc crc11 --list 8 --ebn0 1:2:0.5'],
  async run({ json, k, ...flags }, files) {
    const sizes = [k ?? []].flat();
    const options = await experimentOf({ ...flags, k: sizes[0] }, files);
    if (flags.out !== '-') files.checkApart('-', flags.out);
    await run({ ...options, ...(sizes.length > 1 && { k: sizes }) } as SimulateOptions, json);
  },
});

const PAPER_FIGURES: Record<string, Metric> = {
  'ber.svg': 'ber',
  'fer.svg': 'fer',
  'fpr.svg': 'fpr',
  'fpr-per-fer.svg': 'fpr/fer',
};

const paper = command({
  usage: 'paper',
  description: "run the paper's whole experiment, and draw its four figures",
  groups: {
    Engine: ENGINE_SETTINGS,
    Run: {
      ...someOf(RUN_SETTINGS, 'seed', 'shard'),
      generator: CHANNEL_SETTINGS.generator,
      frames: { ...RUN_SETTINGS.frames, whenAbsent: String(PAPER_EXPERIMENT.frames) },
      json,
      ...SAVING_SETTINGS,
      out: {
        ...pathFlag('Where the results and figures go; a .json name puts the figures beside it.'),
        value: 'folder',
        default: 'paper-results',
      },
    },
  },
  async run({ out = 'paper-results', json, ...flags }, files) {
    checkOptions(RUN_SETTINGS, pickSettings(flags, RUN_SETTINGS));
    const stem = /^(.*)\.json$/i.exec(out)?.[1];
    const pathOf = (name: string): string => (stem ? `${stem}-${name}` : join(out, name));
    if (!stem)
      await mkdir(out, { recursive: true }).catch(({ code }) =>
        Promise.reject(new InputError(`cannot make the folder ${out} (${code}): name another with --out`)),
      );
    const resultsPath = stem ? out : pathOf('results.json');
    const others = ['results.csv', ...Object.keys(PAPER_FIGURES)].map(pathOf);
    files.checkApart('-', resultsPath, ...others);
    files.checkOutputs(...others);
    const results = await run({ ...PAPER_EXPERIMENT, ...flags, out: resultsPath } as SimulateOptions, json);
    // What the paper's figures call Eb/N0 is Es/N0.
    const figures = Object.entries(PAPER_FIGURES).map(([name, metric]): [string, string] => [
      pathOf(name),
      plotRates(curvesOfResults(results), { metric, axis: 'esn0' }),
    ]);
    await files.publish([pathOf('results.csv'), formatResultsCsv([{ name: 'paper', results }])], ...figures);
    note(`wrote ${[resultsPath, ...others].join(', ')}`);
  },
});

const compareCommand = command({
  usage: 'compare [results]',
  description: 'test each decoder against the next on the same frames, of a saved run or of the flags',
  groups: {
    ...EXPERIMENT_GROUPS,
    Run: {
      frames: { ...RUN_SETTINGS.frames, whenAbsent: "the run's or 10^5" },
      ...someOf(RUN_SETTINGS, 'seed', 'mismatch'),
      metric: { type: oneOf(COMPARED_METRICS), default: 'fer', help: 'What the table compares.' },
      json,
    },
  },
  examples: ['run.json', '--variance 0.6 --decoder swscan,w2scan --frames 20000'],
  async run({ json, metric, ...flags }, files, path?: string) {
    const resume = path === undefined ? undefined : parseResults(await files.readText(path), path);
    const onStart = (backend: BackendInfo): void => note(describeBackend(backend));
    await shownEvenIfStopped(
      compare({ ...(await experimentOf(flags, files)), ...HOOKS, resume, onStart }),
      (comparisons) => print(json ? formatJson(comparisons) : comparisonTable(comparisons, metric)),
    );
  },
});

export const SIMULATING_COMMANDS = [simulateCommand, paper, compareCommand];
