import { InputError } from './errors.js';
import type { ValueType } from './values.js';

/** What the other settings of a form hold, with their defaults filled in. */
export type OtherSettings = Readonly<Record<string, unknown>>;

/**
 * The one declaration of a setting. It stands in a table, under its name in the library. The option's type and check,
 * the command's flag and help, the app's field and link, and its row in docs/reference.md all follow from it.
 */
export interface Setting<Given = unknown, Value = Given> {
  type: ValueType<Given, Value>;
  default?: Value;
  /** In words, a default that is worked out from other settings. */
  whenAbsent?: string;
  /** What it means, in whole sentences. The short help shows only the first. */
  help: string;
  /** What the command's help calls its value. */
  value?: string;
  /** Its field's name in the app. Without one it has no field. */
  label?: string;
  /** It is left to the command's full help, and folded away in the app. */
  isRare?: boolean;
  /** Where this is false, the app hides the field. */
  applies?(others: OtherSettings): boolean;
  /** Its flag may be given several times, and the values add up. */
  isRepeatable?: boolean;
}

export type SettingTable = Record<string, Setting>;

type GivenOf<Declared> = Declared extends { type: ValueType<infer Given, unknown> } ? Given : never;
type ValueOf<Declared> = Declared extends { type: ValueType<unknown, infer Value> } ? Value : never;

/** What a user may pass for a table's settings. */
export type OptionsOf<Table> = { [Name in keyof Table]?: GivenOf<Table[Name]> };
/** The same, once checked. */
export type CheckedOf<Table> = { [Name in keyof Table]?: ValueOf<Table[Name]> };
type DefaultsOf<Table> = {
  [Name in keyof Table as Table[Name] extends { default: unknown } ? Name : never]: ValueOf<Table[Name]>;
};
/** The same, with the defaults filled in. */
export type ValuesOf<Table> = CheckedOf<Table> & DefaultsOf<Table>;

/** `scrambleOffset` is `scramble-offset` in a flag and in a link. */
export const dashed = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

/** Checks the options that are given. A misspelt one is an error, not a silent default. */
export function checkOptions<Table extends SettingTable>(table: Table, options: object): CheckedOf<Table> {
  const given = options as Record<string, unknown>;
  const names = Object.keys(given).filter((name) => given[name] !== undefined);
  const unknown = names.find((name) => !Object.hasOwn(table, name));
  if (unknown !== undefined)
    throw new InputError(`there is no option "${unknown}" here: use ${Object.keys(table).join(', ')}`, unknown);
  const checked: Record<string, unknown> = {};
  for (const name of names) checked[name] = table[name].type.check(given[name], name, given);
  return checked as CheckedOf<Table>;
}

export function defaultsOf<Table extends SettingTable>(table: Table): ValuesOf<Table> {
  const defaults: Record<string, unknown> = {};
  for (const name in table) {
    const value = table[name].default;
    // A list is copied, since it ends up in results that their owner may change.
    if (value !== undefined) defaults[name] = Array.isArray(value) ? [...value] : value;
  }
  return defaults as ValuesOf<Table>;
}

/** Checks options and fills in their defaults. */
export function parseSettings<Table extends SettingTable>(table: Table, options: object): ValuesOf<Table> {
  return { ...defaultsOf(table), ...checkOptions(table, options) };
}

/** The values that belong to a table, in its order, without those that are not set. */
export function pickSettings<Values extends object, Table extends object>(
  values: Values,
  table: Table,
): Pick<Values, keyof Table & keyof Values> {
  const picked: Partial<Values> = {};
  for (const name of Object.keys(table) as (keyof Values)[])
    if (values[name] !== undefined) picked[name] = values[name];
  return picked as Pick<Values, keyof Table & keyof Values>;
}

/** Those of them that differ from their defaults. A run saves only these, so that one experiment has one config. */
export function changedSettings<Table extends SettingTable>(values: CheckedOf<Table>, table: Table): CheckedOf<Table> {
  const picked = Object.entries(pickSettings(values, table));
  return Object.fromEntries(picked.filter(([name, value]) => value !== table[name].default)) as CheckedOf<Table>;
}

/** Those values that none of the `usual` sets has too. One value and a list of it are the same. */
export function differingFrom<Values extends object>(usual: object[], values: Values): Partial<Values> {
  const text = (value: unknown): string => JSON.stringify([value].flat());
  const areSame = (a: unknown, b: unknown): boolean => a === b || text(a) === text(b);
  const isUsual = ([name, value]: [string, unknown]): boolean =>
    usual.some((set) => name in set && areSame((set as OtherSettings)[name], value));
  return Object.fromEntries(Object.entries(values).filter((entry) => !isUsual(entry))) as Partial<Values>;
}

/** Some of a table's settings. */
export function someOf<Table extends SettingTable, Name extends keyof Table>(
  table: Table,
  ...names: Name[]
): Pick<Table, Name> {
  return Object.fromEntries(names.map((name) => [name, table[name]])) as Pick<Table, Name>;
}

/** Spread, a number or a promise would pass for no options at all, and the defaults would be used in silence. */
export function checkIsOptions(options: unknown): void {
  const isObject = typeof options === 'object' && options !== null;
  if (isObject && 'then' in options) throw new InputError('the options are still a promise: await them');
  const isList = Array.isArray(options) || ArrayBuffer.isView(options);
  if (isObject && !isList) return;
  const found = isList ? 'an array' : typeof options === 'string' ? JSON.stringify(options) : String(options);
  throw new InputError(
    `the options cannot be ${found}: pass one object that names them, as in makeCode({ n: 64, k: 32 })`,
  );
}
