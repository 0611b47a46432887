import type { Command } from 'commander';
import { describeBackend, withBackend } from '../engine/open-backend.js';
import { PLUGIN_SETTINGS } from '../engine/plugins.js';
import { formatJson } from '../formats/documents/results.js';
import { decoderNotes, earlyStopNotes } from '../simulate/results/advice.js';
import { pointTitle } from '../simulate/results/revisions.js';
import { describeSearch, type ThresholdResults } from '../simulate/results/thresholds.js';
import { simulate } from '../simulate/simulate.js';
import type { ThresholdOptions, ThresholdProgress } from '../simulate/thresholds.js';
import { engineOptions, given } from './flags.js';
import type { RunSaver } from './run-saver.js';
import { clearProgress, interruption, note, print, showProgress, table } from './terminal.js';

function thresholdTable({ thresholds, runs }: ThresholdResults): string {
  const decibels = (value: number | null): string => value?.toFixed(2) ?? '–';
  const rows = thresholds.map(({ k, esn0, ebn0, esn0Interval }, i) => [
    pointTitle(runs[i].points.at(-1)!),
    ...[String(k), decibels(esn0), esn0Interval?.map(decibels).join(' to ') ?? '–', decibels(ebn0)],
    String(runs[i].points.reduce((sum, { frames }) => sum + frames, 0)),
  ]);
  return table([['decoder', 'K', 'Es/N0', '95% interval', 'Eb/N0', 'frames'], ...rows]);
}

/** `simulate --target-fer`. */
export async function runThresholds(command: Command, options: ThresholdOptions, saver: RunSaver): Promise<void> {
  const engine = engineOptions(command);
  let latest: ThresholdResults | undefined;
  async function onProgress({ results, run, fraction }: ThresholdProgress): Promise<void> {
    if (!latest) note(`searching for ${describeSearch(results)}`);
    await saver.saveIfDue((latest = results));
    const { config, points } = results.runs[run];
    const point = points.at(-1)!;
    showProgress(
      fraction,
      `${pointTitle(point)}, K = ${config.k}, at ${point.esn0Db!.toFixed(2)} dB: ${point.frameErrors} errors`,
    );
  }
  try {
    const results = await withBackend(engine, (backend) => {
      for (const line of [describeBackend(backend.info), ...decoderNotes(options)]) note(line);
      return simulate({
        ...options,
        ...given(command, PLUGIN_SETTINGS),
        backend,
        batch: engine.batch,
        signal: interruption,
        onProgress,
      });
    });
    await saver.save((latest = results));
    if (command.opts().json) note(thresholdTable(results).trimEnd());
    await print(command.opts().json ? formatJson(results) : thresholdTable(results));
    if (results.thresholds.some(({ esn0 }) => esn0 === null))
      note(
        'where there is no Es/N0, the error rate did not cross the target: it has a floor, or a limit stopped the points too soon',
      );
    results.runs
      .flatMap(earlyStopNotes)
      .slice(0, 1)
      .forEach((line) => note(line));
  } catch (error) {
    throw latest ? await saver.saveAfter(error, latest) : error;
  } finally {
    clearProgress();
  }
}
