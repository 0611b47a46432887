import { InputError, noteOf } from '../options/errors.js';
import { applying, type Field, type Settings } from './fields/field.js';
import { fieldOfSetting, inPageWords } from './page-words.js';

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
