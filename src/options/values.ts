import { InputError, say, type Note } from './errors.js';

// The types of settings: how a value is checked, and how it is read from the text of a flag, a field or a link.

/** The most values in a list or range, and so the most noise levels in a run. */
export const MAX_POINTS = 1000;

type Notify = (note: Note) => void;
export type OneOrMore<Value> = Value | readonly Value[];

/** `Given` is what a user may pass, and `Value` what the code gets. */
export interface ValueType<Given = unknown, Value = Given> {
  /** What it accepts, in words that complete "use …". */
  wanted: string;
  /** Throws an `InputError` that names the setting. `options` are all that were given with it, unchecked. */
  check(given: unknown, name: string, options?: Record<string, unknown>): Value;
  /** A type that cannot be typed as text is for the library alone. */
  read?(text: string, name: string, onNote?: Notify): Given;
  /** The values that a form offers. */
  choices?: readonly string[];
  /** A `switch` is a flag without a value, and a `list` has commas between its values. */
  form?: 'switch' | 'list';
}

function shown(value: unknown): string {
  if (value instanceof Promise) return 'a promise that was not awaited';
  const flat = (item: unknown): string => (Array.isArray(item) ? '[…]' : String(item));
  const text =
    typeof value === 'string'
      ? JSON.stringify(value)
      : Array.isArray(value)
        ? `[${value.slice(0, 40).map(flat)}]`
        : flat(value);
  return text.length > 40 ? `${text.slice(0, 40)}…` : text;
}

export function refuseValue(name: string, given: unknown, wanted: string): never {
  throw new InputError(say`{${name}} cannot be ${shown(given)}: use ${wanted}`);
}

/** The values that pass a test. */
export function valueType<Value>(
  wanted: string,
  accepts: (given: unknown) => boolean,
  read?: ValueType<Value>['read'],
): ValueType<Value> {
  return {
    wanted,
    read,
    check: (given, name) => (accepts(given) ? (given as Value) : refuseValue(name, given, wanted)),
  };
}

export const isWhole = (given: unknown, least: number, most: number): boolean =>
  Number.isInteger(given) && (given as number) >= least && (given as number) <= most;

export const isNumbers = (given: unknown): given is number[] => Array.isArray(given) && given.every(Number.isFinite);

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): ValueType<number> {
  const wanted = `a whole number from ${least} to ${most === Number.MAX_SAFE_INTEGER ? '2^53 − 1' : most}`;
  return valueType(wanted, (given) => isWhole(given, least, most), parseNumber);
}

export function numberIn(least: number, most: number): ValueType<number> {
  const accepts = (given: unknown): boolean => typeof given === 'number' && given >= least && given <= most;
  return valueType(`a number from ${least} to ${most}`, accepts, parseNumber);
}

/** A number whose range depends on other settings, and is checked with them. */
export const anyNumber = (wanted: string, read = parseNumber): ValueType<number> =>
  valueType(wanted, Number.isFinite, read);

export const anyText = (wanted: string): ValueType<string> =>
  valueType(wanted, (given) => typeof given === 'string', String);

export function oneOf<const Choice extends string | number>(choices: readonly Choice[]): ValueType<Choice> {
  const type = valueType<Choice>(`one of ${choices.join(', ')}`, (given) => choices.includes(given as Choice));
  return {
    ...type,
    choices: choices.map(String),
    read: (text, name) => type.check(choices.find((choice) => String(choice) === text) ?? text, name),
  };
}

export const onOrOff: ValueType<boolean> = {
  ...valueType('true or false', (given) => typeof given === 'boolean', Boolean),
  form: 'switch',
};

/** An object of the program that calls the library, known by one of its methods. */
export const objectWith = <Value>(method: string, wanted: string): ValueType<Value> =>
  valueType(wanted, (given) => typeof (given as Record<string, unknown> | null)?.[method] === 'function');

/** A list, or one value that stands for a list of one. Numbers may be typed as ranges. */
export function listOf<Given, Value>(
  item: ValueType<Given, Value>,
  most: number,
): ValueType<OneOrMore<Given>, Value[]> {
  return {
    ...item,
    form: 'list',
    check(given, name, options) {
      const list: unknown[] = Array.isArray(given) ? given : [given];
      const values = Array.from(list, (value) => item.check(value, name, options));
      return list.length >= 1 && list.length <= most
        ? values
        : refuseValue(name, list, `a list of 1 to ${most} values`);
    },
    read: (text, name, onNote) =>
      item.read === parseNumber
        ? (parseNumberList(text, name, onNote) as Given[])
        : text.split(',').map((part) => item.read!(part.trim(), name)),
  };
}

export const orNull = <Given, Value>(type: ValueType<Given, Value>): ValueType<Given | null, Value | null> => ({
  ...type,
  check: (given, name) => (given === null ? null : type.check(given, name)),
});

export const distinct = <Value>(values: Value[]): Value[] => [...new Set(values)];

/** Masks and identities are written in hexadecimal as often as not. */
export function parseWord(text: string, setting: string): number {
  if (/^(\d+|0x[0-9a-f]+|0b[01]+)$/i.test(text)) return Number(text);
  return refuseValue(setting, text, 'a whole number, such as 4660 or 0x1234');
}

export function parseNumber(text: string, setting: string): number {
  const plain = text.trim().replaceAll('−', '-');
  if (/^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(plain)) return Number(plain);
  throw new InputError(say`{${setting}} cannot be ${JSON.stringify(text)}: use a number`);
}

function parseRange(text: string, setting: string, onNote?: Notify): number[] {
  const parts = text.split(':').map((part) => parseNumber(part, setting));
  if (parts.length === 1) return parts;
  const [start, stop, step] = parts;
  // The margin keeps a stop that rounding puts a hair out of reach.
  const count = Math.floor((stop - start) / step + 1e-9) + 1;
  if (parts.length !== 3 || !(count >= 1) || step === 0) {
    throw new InputError(
      say`{${setting}} cannot be "${text}": use start:stop:step, with a step that leads to the stop`,
    );
  }
  if (count > MAX_POINTS)
    throw new InputError(say`{${setting}} "${text}" has ${count} values: use at most ${MAX_POINTS}`);
  const tidy = (value: number): number => (Math.abs(value) < 1e-9 * Math.abs(step) ? 0 : Number(value.toPrecision(12)));
  const values = Array.from({ length: count }, (_, i) => tidy(start + i * step));
  if (count === 1 && start !== stop) {
    throw new InputError(
      say`{${setting}} "${text}" has one value, because the order is start:stop:step, not MATLAB's: put the step last`,
    );
  }
  // 1:1:4 is a sound range of one value, and most likely meant as four.
  if (count === 1)
    onNote?.(say`{${setting}} "${text}" is the one value ${start}: a range is start:stop:step, with the step last`);
  return values;
}

/** `a,b,c` or `start:stop:step`, with the stop included. The two can be mixed. */
export function parseNumberList(text: string, setting: string, onNote?: Notify): number[] {
  return text.split(',').flatMap((part) => parseRange(part, setting, onNote));
}
