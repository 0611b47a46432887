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
