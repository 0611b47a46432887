import type { ByteSource } from '../formats/byte-source.js';
import { framesOf, openFrameMatrix, type FrameOptions } from '../formats/frame-reader.js';
import type { ReadingOptions } from '../formats/settings.js';
import { InputError, say, type Note } from '../options/errors.js';

/** The shortest recording that holds an SS/PBCH block. */
const LEAST_SAMPLES = 1024;
const JUDGED_SAMPLES = 2 ** 16;
/** E|y|⁴ / (E|y|²)² is 2 for OFDM and for noise, and more for bursts. Symbols have less: QPSK has 1.75 at 0 dB. */
const LEAST_KURTOSIS = 1.8;

/** Whether a file that could not be decoded is one long series of complex samples that are no symbols. */
export async function looksRaw(source: ByteSource, options: ReadingOptions): Promise<boolean> {
  const series: FrameOptions = {
    ...{ ...options, skip: undefined, count: undefined },
    ...{ content: 'reals', complex: 'expected', width: 1, widthName: 'samples', check: () => undefined },
  };
  try {
    const matrix = await openFrameMatrix(source, series);
    if (!matrix.complex && matrix.columns !== 2) return false;
    const file = await framesOf({ ...matrix, isChecked: true }, source.name, series);
    if (file.frames < LEAST_SAMPLES) return false;
    const values: Float32Array = (await file.batches(JUDGED_SAMPLES).next()).value;
    const count = values.length / 2;
    const [re, im] = [0, 1].map(
      (part) => values.reduce((sum, value, i) => (i % 2 === part ? sum + value : sum), 0) / count,
    );
    let [second, fourth] = [0, 0];
    for (let i = 0; i < values.length; i += 2) {
      const power = (values[i] - re) ** 2 + (values[i + 1] - im) ** 2;
      second += power;
      fourth += power * power;
    }
    return (count * fourth) / second ** 2 > LEAST_KURTOSIS;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** Adds advice to a refusal of the file, if it looks like a raw recording. */
export async function adviseIfRaw(
  error: unknown,
  source: ByteSource,
  options: ReadingOptions,
  advice: Note,
): Promise<never> {
  if (!(
    error instanceof InputError &&
    error.message.startsWith(`${source.name}: `) &&
    (await looksRaw(source, options))
  ))
    throw error;
  throw new InputError(say`${error.note}; ${advice}`, error.setting);
}
