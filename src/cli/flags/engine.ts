import type { Command, Option } from 'commander';
import type { EngineOptions } from '../../api/open-backend.js';
import { note } from '../terminal.js';
import { given, number, word } from './option.js';

export const threadFlags = (): Option[] => [
  number('--workers <count>', 'threads (default: one a core)'),
  number('--gpu-memory <GiB>', 'the most GPU memory to hold (default 2)'),
  word('--layout <software|hardware|teams>', "how frames share the GPU's lanes (default: what suits the adapter)"),
  word('--browser <path>', 'Chrome or Chromium, for the GPU (default: CHROME_PATH, or an installed one)'),
  word('--browser-flags <flags>', 'for that browser, as in --browser-flags="--use-angle=gl --no-sandbox"').argParser(
    (text, earlier: string[] = []) => [...earlier, ...text.trim().split(/\s+(?=--)/)],
  ),
];

export const engineFlags = (): Option[] => [
  word('--backend <auto|gpu|cpu>', 'auto (default) takes a hardware GPU, else the CPU'),
  word('--estimate-on <host|gpu>', "where the GPU back end solves w2scan's QP (default host)"),
  number('--batch <frames>', 'frames in one job (default: from the measured speed)'),
  ...threadFlags(),
];

/** These send the GPU only frames that it draws itself, unless they are given a trace. */
const SIMULATING = ['simulate', 'compare', 'paper', 'bench'];

export function engineOptions(command: Command): EngineOptions {
  const boundsChecks = !SIMULATING.includes(command.name()) || command.getOptionValue('trace') !== undefined;
  return { ...given<EngineOptions>(command, engineFlags()), boundsChecks, onNotice: note };
}
