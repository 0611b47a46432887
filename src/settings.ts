import { z } from 'zod';
import { InputError } from './errors.js';

// Schemas whose message says what is wanted, so that every refusal has the form "x is 3: use …".

/** @internal */
export function wholeNumber(least: number, most: number): z.ZodNumber {
  const error = `a whole number from ${least} to ${most === Number.MAX_SAFE_INTEGER ? '2^53 − 1' : most}`;
  return z.number({ error }).int({ error }).min(least, { error }).max(most, { error });
}

/** @internal */
export function numberIn(least: number, most: number): z.ZodNumber {
  const error = `a number from ${least} to ${most}`;
  return z.number({ error }).min(least, { error }).max(most, { error });
}

/** @internal */
export function oneOf<const Name extends string>(names: readonly Name[]): z.ZodType<Name, Name> {
  return z.enum(names, { error: `one of ${names.join(', ')}` });
}

/** @internal */
export const flag = z.boolean({ error: 'true or false' });
/** @internal */
export const anyCount = wholeNumber(1, Number.MAX_SAFE_INTEGER);
/** @internal */
export const seedNumber = wholeNumber(0, Number.MAX_SAFE_INTEGER);

/** A list, or one value that stands for a list of one. @internal */
export function listOf<Item>(item: z.ZodType<Item>, most: number): z.ZodType<Item[]> {
  const error = `a list of 1 to ${most} values`;
  const list = z.array(item, { error }).min(1, { error }).max(most, { error });
  return z.preprocess((value) => (Array.isArray(value) ? value : [value]), list);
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

/** Checks options and fills in their defaults. A misspelt option is an error, not a silent default. @internal */
export function parseSettings<Shape extends z.ZodRawShape>(
  shape: Shape,
  options: object,
): z.output<z.ZodObject<Shape>> {
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const parsed = z.strictObject(shape).safeParse(given, { reportInput: true });
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  if (issue.code === 'unrecognized_keys') {
    throw new InputError(
      `there is no option "${issue.keys[0]}" here: use ${Object.keys(shape).join(', ')}`,
      issue.keys[0],
    );
  }
  const setting = String(issue.path[0]);
  throw new InputError(`${setting} cannot be ${shown(issue.input)}: use ${issue.message}`, setting);
}

export type OneOrMore<Value> = Value | readonly Value[];

/** What `parseSettings` makes of a shape. @internal */
export type Parsed<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;

/** The values that belong to a shape, in its order, without those that are not set. */
export function pickSettings<Values extends object, Key extends keyof Values>(
  values: Values,
  shape: Record<Key, unknown>,
): Pick<Values, Key> {
  const keys = (Object.keys(shape) as Key[]).filter((key) => values[key] !== undefined);
  return Object.fromEntries(keys.map((key) => [key, values[key]])) as Pick<Values, Key>;
}

export const distinct = <Value>(values: Value[]): Value[] => [...new Set(values)];
