import { NOISE_AXES } from '../link/noise.js';
import { type Note, wordNote } from '../options/errors.js';
import { dashed } from '../options/setting.js';
import type { Field } from './fields/field.js';

/** Settings whose place on the page is not a field of that name. */
const OTHER_PLACES: Partial<Record<string, string>> = {
  crossover: '“Starting noise”',
  channelGains: 'a file of channel gains',
  trace: 'a file dropped under “Channel”',
  code: 'a saved code',
  findCells: 'ticking “A raw 5G recording”',
};

/** The one field of noise stands for all of the library's ways to give it. */
export function fieldOfSetting(fields: Field[], setting = ''): Field | undefined {
  const wanted = NOISE_AXES.some((axis) => axis === setting) ? 'noise' : dashed(setting);
  return fields.find(({ name }) => dashed(name) === wanted);
}

/** A note with the labels of the page's fields for its settings. */
export function inPageWords(note: Note, fields: Field[]): string {
  return wordNote(note, ({ setting, value }) => {
    const field = fieldOfSetting(fields, setting);
    const name = OTHER_PLACES[setting] ?? (field ? `“${field.label}”` : dashed(setting).replaceAll('-', ' '));
    return value === undefined || value === 'false' ? name : `${name} ${value}`;
  });
}
