import { CONSTRUCTIONS } from '../../design/constructions.js';
import { CHANNEL_KINDS } from '../../link/channel.js';
import { CONSTELLATIONS } from '../../link/constellations.js';
import { NOISE_AXES } from '../../link/noise.js';
import { InputError, type Note, noteOf, wordNote } from '../../options/errors.js';
import { dashed, type Setting, type SettingTable } from '../../options/setting.js';
import { distinct } from '../../options/values.js';

/** A form's values as typed. The keys are the command line's flags; a ticked box is `1`. */
export type Settings = Record<string, string>;

export interface Field extends Pick<Setting, 'help' | 'isRare' | 'applies'> {
  /** Its flag, which is also its parameter in a link. */
  key: string;
  /** Its option in the library. */
  name: string;
  label: string;
  /** `many` is a list of ticked choices. */
  kind: 'text' | 'choice' | 'many' | 'box';
  /** The first is the default. */
  choices?: readonly string[];
  /** What an empty field, or the empty choice, means. */
  placeholder?: string;
  /** The same, where it depends on the other fields. */
  placeholderIn?(settings: Settings): string | undefined;
  /** The option's value for this text. */
  read(text: string): unknown;
}

function fieldOf(name: string, setting: Setting, label: string): Field {
  const { type, help, isRare, applies } = setting;
  const shared = { name, label, help, isRare, applies };
  const key = dashed(name);
  if (type.form === 'switch')
    return { ...shared, key: setting.default ? `no-${key}` : key, kind: 'box', read: () => !setting.default };
  const usual = String((setting.default as string | undefined) ?? '');
  const typed = {
    ...shared,
    key,
    placeholder: setting.whenAbsent ?? usual,
    read: (text: string) => type.read!(text, name),
  };
  if (!type.choices) return { ...typed, kind: 'text' };
  if (type.form === 'list') return { ...typed, kind: 'many', choices: type.choices };
  return { ...typed, kind: 'choice', choices: distinct([usual, ...type.choices]) };
}

/** A field for each setting that has a label. `placeholders` has the defaults that this form knows better. */
export function fieldsOf<Table extends SettingTable>(
  table: Table,
  placeholders: Partial<Record<keyof Table, string>> = {},
): Field[] {
  return Object.entries(table).flatMap(([name, setting]) =>
    setting.label
      ? fieldOf(name, { ...setting, whenAbsent: placeholders[name] ?? setting.whenAbsent }, setting.label)
      : [],
  );
}

/** The fields to show and use. One that does not apply is hidden and ignored. Others are judged by their text. */
export function applying(fields: Field[], settings: Settings): Field[] {
  const others = Object.fromEntries(
    Object.entries(settings).map(([key, text]) => [
      camelCase(key),
      key === 'decoder' && text ? text.split(',') : text.trim() || undefined,
    ]),
  );
  return fields.filter((field) => field.applies?.(others) ?? true);
}

export const camelCase = (key: string): string => key.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());

// prettier-ignore
const CHOICE_TITLES: Record<string, string> = {
  ...Object.fromEntries(Object.entries({ ...CONSTRUCTIONS, ...CONSTELLATIONS }).map(([name, { title }]) => [name, title])),
  ebn0: 'Eb/N0 (dB)', esn0: 'Es/N0 (dB)', 'signal-power': 'signal power', db: 'dB', llr: 'LLRs', rayleigh: 'Rayleigh',
};
const ACRONYMS = ['5g', ...CHANNEL_KINDS, 'gpu', 'cpu', 'uci', 'dci', 'pbch'];
export const titleOf = (choice: string): string =>
  CHOICE_TITLES[choice] ?? (ACRONYMS.includes(choice) ? choice.toUpperCase() : choice);

/** Settings whose place on the page is not a field of that name. */
const OTHER_PLACES: Partial<Record<string, string>> = {
  channelGains: 'a file of channel gains',
  trace: 'a file dropped under “Channel”',
  code: 'a saved code',
  findCells: 'ticking “A raw 5G recording”',
};

/** The one field of noise stands for all of the library's ways to give it. */
function fieldOfSetting(fields: Field[], setting = ''): Field | undefined {
  const wanted = NOISE_AXES.some((axis) => axis === setting) ? 'noise' : dashed(setting);
  return fields.find(({ name }) => dashed(name) === wanted);
}

/** A note with the labels of the page's fields for its settings. */
export function inPageWords(note: Note, fields: Field[] = []): string {
  return wordNote(note, ({ setting, value }) => {
    const field = fieldOfSetting(fields, setting);
    // Where the page offers a choice of units, each has its own name.
    const isUnit = field?.name === 'noise' && fields.some(({ name }) => name === 'axis');
    const plain = titleOf(dashed(setting)).replaceAll('-', ' ');
    const name = OTHER_PLACES[setting] ?? (field && !isUnit ? `“${field.label}”` : plain);
    return value === undefined || value === 'false' ? name : `${name} ${value}`;
  });
}

// A form's text, and the library's options that it stands for.

export interface FieldError {
  key?: string;
  message: string;
}

export const emptyValue = ({ kind, choices }: Field): string => (kind === 'choice' ? choices![0] : '');

/** Every field's value. One that the field does not offer is kept, so that it is either used or refused by name. */
export function completed(fields: Field[], given: Partial<Settings>): Settings {
  const valueOf = (field: Field): string => {
    const value = given[field.key] ?? '';
    const isDefault = value === '' || (field.kind === 'choice' && value === field.placeholder);
    return isDefault ? emptyValue(field) : value;
  };
  return Object.fromEntries(fields.map((field) => [field.key, valueOf(field)]));
}

export const isChanged = (field: Field, settings: Settings): boolean =>
  settings[field.key].trim() !== emptyValue(field);

export const changedFields = (fields: Field[], settings: Settings): Field[] =>
  applying(fields, settings).filter((field) => isChanged(field, settings));

/** The fields that are filled in, under the library's names. Whether the values make sense is the library's to say. */
export function optionsOf<Options>(fields: Field[], settings: Settings): Options {
  return Object.fromEntries(
    changedFields(fields, settings).map(({ key, name, read }) => [name, read(settings[key].trim())]),
  ) as Options;
}

/** The reverse: the text of each option that a field can hold. A set or a permutation is too long for one. */
export function settingsOf(fields: Field[], options: object): Settings {
  const entries = fields.flatMap(({ key, name, kind, read }) => {
    const value = (options as Record<string, unknown>)[name];
    if (value === undefined || value === null) return [];
    if (kind === 'box') return [[key, value === read('1') ? '1' : '']];
    return Array.isArray(value) && (name === 'construction' || name === 'permutation')
      ? []
      : [[key, String(value as string)]];
  });
  return Object.fromEntries(entries);
}

/** An error in the page's words, with the field that it belongs to if that is on the page. */
export function fieldError(error: unknown, fields: Field[], settings: Settings): FieldError {
  const { setting } = error as InputError;
  return {
    key: fieldOfSetting(applying(fields, settings), setting)?.key,
    message: inPageWords(noteOf(error), fields),
  };
}
