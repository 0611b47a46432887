import type { Command } from 'commander';
import { readPilots } from '../decode/sample-files.js';
import { readTrace } from '../formats/noise-trace.js';
import { TABLE_SETTINGS } from '../formats/settings.js';
import { CHANNEL_SETTINGS, type ChannelOptions } from '../link/channel.js';
import { packTrace } from '../link/trace.js';
import { InputError, say } from '../options/errors.js';
import type { OptionsOf, SettingTable } from '../options/setting.js';
import { given } from './flags.js';
import { withInput } from './input-files.js';
import { note } from './terminal.js';

/** The same options, with the pilots in place of the name of their file. */
export async function withPilotFile<Options extends Pick<ChannelOptions, 'pilotFile'>>(
  options: Options,
): Promise<Options> {
  const path: unknown = options.pilotFile;
  if (typeof path !== 'string') return options;
  const { symbols, notes } = await withInput(path, readPilots);
  for (const text of notes) note(say`${path}: ${text}`);
  return { ...options, pilotFile: symbols };
}

/** The channel's flags as the library's options, with the trace read. `noise` is the table of single levels or of lists. */
export async function channelOptions<Noise extends SettingTable>(
  command: Command,
  noise: Noise,
): Promise<ChannelOptions & OptionsOf<Noise>> {
  const options = await withPilotFile({ ...given(command, CHANNEL_SETTINGS), ...given(command, noise) });
  const path = options.trace;
  if (typeof path !== 'string') return options;
  // A command with a file of frames reads that with the reading flags.
  const hasFrames = command.name() === 'transmit';
  const reading = hasFrames ? {} : given(command, TABLE_SETTINGS);
  const { readings, notes } = await withInput(path, (source) => readTrace(source, options.traceUnit, reading)).catch(
    (error) => {
      if (!(hasFrames && error instanceof InputError && error.setting && error.setting in TABLE_SETTINGS)) throw error;
      throw new InputError(
        say`${error.note} (transmit applies that flag to its frames, so save the trace alone, as text or .npy)`,
      );
    },
  );
  for (const text of notes) note(say`${path}: ${text}`);
  return { ...options, trace: packTrace(readings) };
}
