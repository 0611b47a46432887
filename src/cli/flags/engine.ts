import type { Command, Option } from 'commander';
import type { EngineOptions } from '../../api/open-backend.js';
import { note } from '../terminal.js';
import { given, number, word } from './option.js';

export const threadFlags = (): Option[] => [
  number('--workers <count>', 'threads (default: one a core)'),
  word('--browser <path>', 'Chrome or Chromium, for the GPU (default: CHROME_PATH, or an installed one)'),
];

export const engineFlags = (): Option[] => [
  word('--backend <auto|gpu|cpu>', 'auto (default) takes a hardware GPU, else the CPU'),
  word('--estimate-on <host|gpu>', "where the GPU back end solves w2scan's QP (default host)"),
  number('--batch <frames>', 'frames in one job (default: from the measured speed)'),
  number('--gpu-memory <GiB>', 'the most GPU memory to hold (default 2)'),
  word('--layout <software|hardware|teams>', "how frames share the GPU's lanes (default: what suits the adapter)"),
  ...threadFlags(),
];

export function engineOptions(command: Command): EngineOptions {
  return { ...given<EngineOptions>(command, engineFlags()), onNotice: note };
}
