import type { Command } from 'commander';
import { describeBackend, withBackend } from '../api/open-backend.js';
import { compare } from '../api/simulate.js';
import { decoderTitle } from '../backend/decoders.js';
import { formatJson, parseResults } from '../io/documents.js';
import { resolveConfig } from '../simulate/resolve-config.js';
import {
  addCommand,
  codeFlags,
  decoderFlags,
  engineFlags,
  engineOptions,
  framesFlag,
  jsonFlag,
  mismatchFlag,
  noiseFlags,
  profileFlags,
  seedFlag,
} from './flags.js';
import { readText } from './input-files.js';
import { experimentOptions } from './simulate.js';
import { interruption, note, print, table } from './terminal.js';

const DEFAULT_FRAMES = 100_000;

export function addCompareCommand(program: Command): void {
  addCommand(
    program,
    'compare [results]',
    'test each decoder against the next on the same frames, of a saved run or of the flags',
    {
      Code: codeFlags(),
      Channel: [...noiseFlags(true), ...profileFlags()],
      Decoder: [...decoderFlags(true), mismatchFlag()],
      Engine: engineFlags(),
      Run: [seedFlag(), framesFlag(), jsonFlag()],
    },
  ).action(async (path: string | undefined, { json }: { json?: boolean }, command: Command) => {
    const resume = path === undefined ? undefined : parseResults(await readText(path), path);
    const saved = { ...resume?.config, frames: resume?.config.frames ?? DEFAULT_FRAMES, errors: null, time: null };
    const config = resolveConfig({ ...saved, ...(await experimentOptions(command)) });
    const engine = engineOptions(command);
    const comparisons = await withBackend(engine, (backend) => {
      note(describeBackend(backend.info));
      return compare({ ...config, backend, batch: engine.batch, resume, signal: interruption });
    });
    const rows = comparisons.map(({ variance, first, second, frames, both, onlyFirst, onlySecond, pValue }) => {
      const counts = [frames, both, onlyFirst, onlySecond].map(String);
      return [
        String(Number(variance.toPrecision(4))),
        decoderTitle(first),
        decoderTitle(second),
        ...counts,
        pValue < 1e-300 ? '<1e-300' : pValue.toPrecision(2),
      ];
    });
    await print(
      json
        ? formatJson(comparisons)
        : table([['variance', 'A', 'B', 'frames', 'both lost', 'only A lost', 'only B lost', 'p (McNemar)'], ...rows]),
    );
  });
}
