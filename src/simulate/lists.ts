import { InputError } from '../errors.js';
import { MAX_POINTS } from './settings/channel.js';

// Numbers and lists as people type them, in flags and in forms.

type Notify = (line: string) => void;

export function parseNumber(text: string, setting: string): number {
  const plain = text.trim().replaceAll('−', '-');
  if (/^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(plain)) return Number(plain);
  throw new InputError(`${setting} cannot be ${JSON.stringify(text)}: use a number`, setting);
}

function parseRange(text: string, setting: string, onNotice?: Notify): number[] {
  const parts = text.split(':').map((part) => parseNumber(part, setting));
  if (parts.length === 1) return parts;
  const [start, stop, step] = parts;
  // The margin keeps a stop that rounding puts a hair out of reach.
  const count = Math.floor((stop - start) / step + 1e-9) + 1;
  if (parts.length !== 3 || !(count >= 1) || step === 0) {
    throw new InputError(
      `${setting} cannot be "${text}": use start:stop:step, with a step that leads to the stop`,
      setting,
    );
  }
  if (count > MAX_POINTS)
    throw new InputError(`${setting} "${text}" has ${count} values: use at most ${MAX_POINTS}`, setting);
  const tidy = (value: number): number => (Math.abs(value) < 1e-9 * Math.abs(step) ? 0 : Number(value.toPrecision(12)));
  const values = Array.from({ length: count }, (_, i) => tidy(start + i * step));
  if (count === 1 && start !== stop) {
    throw new InputError(
      `${setting} "${text}" has one value, because the order is start:stop:step, not MATLAB's: put the step last`,
      setting,
    );
  }
  // 1:1:4 is a sound range of one value, and most likely meant as four.
  if (count === 1)
    onNotice?.(`${setting} "${text}" is the one value ${start}: a range is start:stop:step, with the step last`);
  return values;
}

/** `a,b,c` or `start:stop:step`, with the stop included. The two can be mixed. */
export function parseNumberList(text: string, setting: string, onNotice?: Notify): number[] {
  return text.split(',').flatMap((part) => parseRange(part, setting, onNotice));
}
