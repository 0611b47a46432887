import type { Command, Option } from 'commander';
import { CODE_SETTINGS } from '../../design/code-settings.js';
import { loadParts, PLUGIN_SETTINGS } from '../../engine/plugins.js';
import { ENGINE_SETTINGS, type OpenOptions } from '../../engine/settings.js';
import { OUTPUT_FORMATS } from '../../formats/frame-writer.js';
import { READING_SETTINGS, SET_SETTINGS } from '../../formats/settings.js';
import { someOf, type Setting, type SettingTable } from '../../options/setting.js';
import { listOf, type OneOrMore } from '../../options/values.js';
import { RUN_SETTINGS } from '../../simulate/config/experiment.js';
import { interruption, note } from '../terminal.js';
import { rare } from './help.js';
import { choice, flags, given, word } from './option.js';

// The flags that several commands share.

export const SEED = someOf(RUN_SETTINGS, 'seed');

/** A setting of which one command takes several values. */
export const asList = <Given, Value>(
  setting: Setting<Given, Value>,
  most: number,
  help: string,
): Setting<OneOrMore<Given>, Value[]> => ({
  ...{ ...setting, default: undefined, type: listOf(setting.type, most) },
  help: `${setting.help} ${help}`,
});

/** `changed` holds the settings that a command takes in another form. */
export const codeFlags = (changed: SettingTable = {}): Option[] => [
  ...flags({ ...CODE_SETTINGS, ...changed }, SET_SETTINGS),
  word('--code <file>', 'The whole code, as construct saves it.'),
];

/** The options with the parts that --plugin exports in place of their names. */
export async function withPlugins<Options extends object>(command: Command, options: Options): Promise<Options> {
  return (await loadParts({ ...options, ...given(command, PLUGIN_SETTINGS) })).options as Options;
}

export const engineFlags = (): Option[] => flags(ENGINE_SETTINGS);

/** These send the GPU only frames that it draws itself, unless they are given a trace. */
const SIMULATING = ['simulate', 'compare', 'paper', 'bench'];

export function engineOptions(command: Command): OpenOptions {
  const boundsChecks = !SIMULATING.includes(command.name()) || command.getOptionValue('trace') !== undefined;
  return { ...given(command, ENGINE_SETTINGS), boundsChecks, onNote: note, signal: interruption };
}

export const fileFlags = (): Option[] => [
  word(
    '--out <file>',
    '.csv, .tsv, .txt, .npy, .mat, .f32, .cf32, .sigmf-data, .src, or for bits .hex or .u8. Default: CSV on stdout.',
  ),
  rare(choice('--output-format <format>', "In place of the one that --out's name implies.", OUTPUT_FORMATS)),
  ...flags(READING_SETTINGS),
];

export const jsonFlag = (): Option => word('--json', 'Print JSON instead of a table.');
export const forceFlag = (): Option => rare(word('--force', 'Replace existing results.'));
export const savingFlags = (): Option[] => [
  word('--resume', 'Carry on from the saved results, or extend them.'),
  forceFlag(),
];
