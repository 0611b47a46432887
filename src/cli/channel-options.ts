import type { Command } from 'commander';
import { packTrace } from '../channel/trace.js';
import { InputError } from '../errors.js';
import { readTrace } from '../io/noise-trace.js';
import type { ChannelOptions, NoiseOptions } from '../simulate/options.js';
import { given, noiseFlags, profileFlags } from './flags.js';
import { readingOptions } from './frame-files.js';
import { withInput } from './input-files.js';
import { note } from './terminal.js';

type Flags<Value> = Omit<ChannelOptions, 'trace'> & NoiseOptions<Value> & { trace?: string };

/** The channel's flags as the library's options, with the trace read. `Value` is a list in simulations. */
export async function channelOptions<Value = number>(command: Command): Promise<ChannelOptions & NoiseOptions<Value>> {
  const { trace: path, ...options } = given<Flags<Value>>(command, noiseFlags(false), profileFlags());
  if (path === undefined) return options;
  // A command with a file of frames reads that with the reading flags.
  const hasFrames = command.name() === 'transmit';
  const reading = hasFrames ? {} : readingOptions(command);
  const { readings, notes } = await withInput(path, (source) => readTrace(source, options.traceUnit, reading)).catch(
    (error) => {
      if (!(hasFrames && error instanceof InputError && /--(?!trace)\w/.test(error.message))) throw error;
      throw new InputError(
        `${error.message} (transmit applies that flag to its frames, so save the trace alone, as text or .npy)`,
      );
    },
  );
  for (const text of notes) note(`${path}: ${text}`);
  return { ...options, trace: packTrace(readings) };
}
