import type { Command } from 'commander';
import { decoderTitle } from '../decoders/decoders.js';
import { DECODERS_SETTINGS } from '../decoders/settings.js';
import { describeBackend, withBackend } from '../engine/open-backend.js';
import { PLUGIN_SETTINGS } from '../engine/plugins.js';
import { formatJson, parseResults } from '../formats/documents/results.js';
import { TABLE_SETTINGS } from '../formats/settings.js';
import { CHANNEL_SETTINGS } from '../link/channel.js';
import { NOISE_LISTS } from '../link/noise-points.js';
import { someOf } from '../options/setting.js';
import type { Comparison, PairedCounts } from '../simulate/compare.js';
import { optionsOfConfig, resolveConfig, RUN_SETTINGS } from '../simulate/config/experiment.js';
import { compare, simulationEngine } from '../simulate/simulate.js';
import {
  addCommand,
  choice,
  codeFlags,
  engineFlags,
  engineOptions,
  flags,
  given,
  jsonFlag,
  withPlugins,
} from './flags.js';
import { readText } from './input-files.js';
import { noteRevisions } from './results-table.js';
import { experimentOptions } from './simulate.js';
import { interruption, note, print, table } from './terminal.js';

const DEFAULT_FRAMES = 100_000;

type Metric = 'fer' | 'ber' | 'fpr';

const pCell = (pValue: number): string => (pValue < 1e-300 ? '<1e-300' : pValue.toPrecision(2));
const pairedCells = ({ both, onlyFirst, onlySecond, pValue }: PairedCounts): string[] => [
  ...[both, onlyFirst, onlySecond].map(String),
  pCell(pValue),
];

const COLUMNS: Record<Metric, { titles: string[]; cells: (comparison: Comparison) => string[] }> = {
  fer: { titles: ['both lost', 'only A lost', 'only B lost', 'p (McNemar)'], cells: pairedCells },
  ber: {
    titles: ["A's bit errors", "B's bit errors", 'p (paired z)'],
    cells: ({ bitErrors }) => [String(bitErrors.first), String(bitErrors.second), pCell(bitErrors.pValue)],
  },
  fpr: {
    titles: ['both fooled', 'only A fooled', 'only B fooled', 'p (McNemar)'],
    cells: ({ falsePositives }) => (falsePositives ? pairedCells(falsePositives) : ['–', '–', '–', '–']),
  },
};

function comparisonTable(comparisons: Comparison[], metric: Metric): string {
  const { titles, cells } = COLUMNS[metric];
  const rows = comparisons.map((comparison) => [
    String(Number(comparison.variance.toPrecision(4))),
    decoderTitle(comparison.first),
    decoderTitle(comparison.second),
    String(comparison.frames),
    ...cells(comparison),
  ]);
  return table([['variance', 'A', 'B', 'frames', ...titles], ...rows]);
}

export function addCompareCommand(program: Command): void {
  addCommand(
    program,
    'compare [results]',
    'test each decoder against the next on the same frames, of a saved run or of the flags',
    {
      Code: codeFlags(),
      Channel: flags(NOISE_LISTS, CHANNEL_SETTINGS),
      'Reading a trace': flags(TABLE_SETTINGS),
      Decoder: flags(DECODERS_SETTINGS, PLUGIN_SETTINGS),
      Engine: engineFlags(),
      Run: [
        ...flags(someOf(RUN_SETTINGS, 'frames', 'seed', 'mismatch')),
        choice('--metric <name>', 'what the table compares (default fer)', Object.keys(COLUMNS)),
        jsonFlag(),
      ],
    },
    ['run.json', '--variance 0.6 --decoder swscan,w2scan --frames 20000'],
  ).action(
    async (path: string | undefined, { json, metric }: { json?: boolean; metric?: Metric }, command: Command) => {
      const resume = path === undefined ? undefined : parseResults(await readText(path), path);
      const saved = {
        ...(resume && optionsOfConfig(resume.config)),
        frames: resume?.config.frames ?? DEFAULT_FRAMES,
        errors: null,
        time: null,
      };
      const config = resolveConfig(await withPlugins(command, { ...saved, ...(await experimentOptions(command)) }));
      if (resume) noteRevisions(resume, path);
      const engine = simulationEngine(config, engineOptions(command));
      const comparisons = await withBackend(engine, (backend) => {
        note(describeBackend(backend.info));
        return compare({
          ...config,
          ...given(command, PLUGIN_SETTINGS),
          backend,
          batch: engine.batch,
          resume,
          signal: interruption,
        });
      });
      await print(json ? formatJson(comparisons) : comparisonTable(comparisons, metric ?? 'fer'));
    },
  );
}
