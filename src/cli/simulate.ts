import { statSync } from 'node:fs';
import { basename } from 'node:path';
import type { Command } from 'commander';
import { DECODERS_SETTINGS } from '../decoders/settings.js';
import type { CodeOptions } from '../design/code-settings.js';
import { describeBackend, withBackend } from '../engine/open-backend.js';
import { PLUGIN_SETTINGS } from '../engine/plugins.js';
import { formatJson } from '../formats/documents/results.js';
import { parseRun } from '../formats/documents/threshold-file.js';
import { TABLE_SETTINGS } from '../formats/settings.js';
import { CHANNEL_SETTINGS } from '../link/channel.js';
import { findNoiseAxis, NOISE_LISTS } from '../link/noise-points.js';
import { InputError } from '../options/errors.js';
import { checkOptions } from '../options/setting.js';
import { announceExperiment } from '../simulate/config/describe.js';
import { optionsOfConfig, resolveConfig, RUN_SETTINGS, type ExperimentOptions } from '../simulate/config/experiment.js';
import type { Progress } from '../simulate/progress.js';
import { decoderNotes } from '../simulate/results/advice.js';
import { extendConfig } from '../simulate/results/combine.js';
import type { Results } from '../simulate/results/results.js';
import { isThresholds, type ThresholdResults } from '../simulate/results/thresholds.js';
import { simulate, simulationEngine } from '../simulate/simulate.js';
import { THRESHOLD_SETTINGS, type ThresholdOptions } from '../simulate/thresholds.js';
import { channelOptions } from './channel-options.js';
import { codeOptions } from './code-options.js';
import {
  addCommand,
  codeFlags,
  engineFlags,
  engineOptions,
  flags,
  given,
  jsonFlag,
  savingFlags,
  withPlugins,
  word,
} from './flags.js';
import { checkOutputs, readText } from './input-files.js';
import { refuseExisting } from './output-files.js';
import { noteRevisions, ResultsTable } from './results-table.js';
import { withRunLock, type RunLock } from './run-lock.js';
import { RunSaver } from './run-saver.js';
import { clearProgress, interruption, note, print } from './terminal.js';
import { runThresholds } from './thresholds.js';

export interface RunFlags {
  resume?: boolean;
  force?: boolean;
  json?: boolean;
  trace?: string;
}

/** Every flag that describes an experiment, as the library's options. */
export async function experimentOptions(command: Command, chosen?: CodeOptions): Promise<ExperimentOptions> {
  return {
    ...(await codeOptions(command, chosen)),
    ...(await channelOptions(command, NOISE_LISTS)),
    ...given(command, { ...DECODERS_SETTINGS, ...RUN_SETTINGS }),
  };
}

async function savedRun(
  out: string | undefined,
  { resume, force }: RunFlags,
): Promise<Results | ThresholdResults | undefined> {
  if (resume && force) throw new InputError('--resume keeps the saved results and --force drops them: give one');
  if (out === undefined && resume) throw new InputError('--resume needs the file to resume: name it with --out');
  if (out === undefined) return undefined;
  checkOutputs(out);
  if (!resume && !force) refuseExisting(out, 'add --resume to carry it on, or --force to replace it');
  // A job that is queued again can then use the same command as its first start.
  return resume && statSync(out, { throwIfNoEntry: false })?.size ? parseRun(await readText(out), out) : undefined;
}

/** Without a noise flag, a resumed run takes its settings from the file, and only the flags given change them. */
function completeOptions(options: ExperimentOptions, saved?: Results): ExperimentOptions {
  if (!saved || findNoiseAxis(options)) return options;
  const hasStopRule = options.frames ?? options.errors ?? options.time;
  return {
    ...optionsOfConfig(saved.config),
    ...(hasStopRule !== undefined && { frames: null, errors: null, time: null }),
    ...options,
  };
}

async function runLocked(
  command: Command,
  options: ExperimentOptions,
  lock: RunLock,
  out?: string,
  saved?: Results | ThresholdResults,
): Promise<Results> {
  const flags = command.opts<RunFlags>();
  if (saved && isThresholds(saved))
    throw new InputError(`${out} is a search for a target FER: resume it with simulate`);
  const asked = resolveConfig(await withPlugins(command, completeOptions(options, saved)));
  const config = saved ? extendConfig(saved, asked, out) : asked;
  const engine = simulationEngine(config, engineOptions(command));
  if (saved) noteRevisions(saved, out);
  else decoderNotes(options).forEach((line) => note(line));
  const table = flags.json
    ? new ResultsTable(config, async (text) => note(text.trimEnd()), process.stderr.columns)
    : new ResultsTable(config, print, process.stdout.columns);
  const traceName = flags.trace && flags.trace !== '-' ? basename(flags.trace) : saved?.traceName;
  let latest: Results | undefined;
  const saver = new RunSaver(out, lock);

  async function onProgress(progress: Progress): Promise<void> {
    latest = progress.results;
    await saver.saveIfDue(latest);
    await table.update(progress);
  }

  try {
    const results = await withBackend(engine, (backend) => {
      for (const line of [describeBackend(backend.info), ...announceExperiment(config, traceName)]) note(line);
      return simulate({
        ...config,
        ...given(command, PLUGIN_SETTINGS),
        backend,
        batch: engine.batch,
        resume: saved,
        traceName,
        signal: interruption,
        onProgress,
      });
    });
    await saver.save((latest = results));
    await table.finish(results);
    if (flags.json) await print(formatJson(results));
    return results;
  } catch (error) {
    if (!latest) throw error;
    await table.finish(latest).catch(() => undefined);
    throw await saver.saveAfter(error, latest);
  } finally {
    clearProgress();
  }
}

/** Runs an experiment with a live table, and keeps `out` up to date. */
export function runSimulation(command: Command, options: ExperimentOptions, out?: string): Promise<Results> {
  return withRunLock(out, async (lock) => runLocked(command, options, lock, out, await savedRun(out, command.opts())));
}

async function simulateOrSearch(command: Command, lock: RunLock, out?: string): Promise<unknown> {
  const { k: sizes, targetFer } = checkOptions(THRESHOLD_SETTINGS, given(command, THRESHOLD_SETTINGS));
  const options = await experimentOptions(command, { k: sizes?.[0] });
  const saved = await savedRun(out, command.opts());
  const resume = saved && isThresholds(saved) ? saved : undefined;
  const isList = sizes && sizes.length > 1;
  if (targetFer === undefined && !resume) {
    if (isList) throw new InputError('a list of K needs --target-fer: give that, or run each K on its own');
    return runLocked(command, options, lock, out, saved);
  }
  // These were worked out for the first K. A design point in dB is a variance that depends on the rate.
  if (isList && typeof options.construction === 'object')
    throw new InputError('a file settles the information set of one K: give one K, or name a construction');
  const { designEbn0 } = command.opts<CodeOptions>();
  const asked = {
    ...options,
    ...(designEbn0 !== undefined && { designEbn0, designVariance: undefined }),
    ...(sizes && { k: sizes }),
  };
  // Without a target, a resumed search takes its settings from the file, and only the flags given change them.
  const search = targetFer === undefined ? { ...resume!.config, ...asked } : { ...asked, targetFer };
  return runThresholds(command, { ...search, resume: saved } as ThresholdOptions, new RunSaver(out, lock));
}

export function addSimulateCommand(program: Command): void {
  addCommand(
    program,
    'simulate',
    'measure frame and bit error rates over a list of noise levels',
    {
      Code: codeFlags({ k: THRESHOLD_SETTINGS.k }),
      Channel: flags(NOISE_LISTS, CHANNEL_SETTINGS),
      'Reading a trace': flags(TABLE_SETTINGS),
      Decoder: flags(DECODERS_SETTINGS, PLUGIN_SETTINGS),
      Engine: engineFlags(),
      Run: [
        ...flags(RUN_SETTINGS, { targetFer: THRESHOLD_SETTINGS.targetFer }),
        jsonFlag(),
        word('--out <file>', 'Save the results as the run goes.'),
        ...savingFlags(),
      ],
    },
    ['--variance 0.5,0.6 --decoder scan,w2scan', '--profile stationary --crc crc11 --decoder scl --ebn0 1:2:0.5'],
  ).action(async ({ out }: { out?: string }, command: Command) => {
    if (out === '-')
      throw new InputError('--out needs a file, because it is saved again and again: use --json for stdout');
    await withRunLock(out, (lock) => simulateOrSearch(command, lock, out));
  });
}
