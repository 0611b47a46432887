// Errors and notes are data. They name settings, and each front end spells those in its own way: as flags, as the
// labels of fields, or as Python's keywords.

/** A setting that a note names, with the value that it has or is advised to take. */
export interface Mention {
  setting: string;
  value?: string;
}

/** One line for the user: a finding, or a cause and its remedy. It is plain data, so it can cross to another thread. */
export type Note = string | { parts: (string | Mention)[] };

/** How a front end spells a setting. */
export type Naming = (mention: Mention) => string;

const partsOf = (note: Note): (string | Mention)[] => (typeof note === 'string' ? [note] : note.parts);

/**
 * A note that names settings, as in say`{fading clarke} needs a {doppler}`. Only the template's own braces count, so
 * text that is put into it, such as a file's name, stays text.
 */
export function say(template: TemplateStringsArray, ...values: (Note | number)[]): Note {
  const parts: (string | Mention)[] = [];
  let braced: string | undefined;
  template.forEach((text, i) => {
    for (const piece of text.split(/([{}])/)) {
      if (piece === '{') braced = '';
      else if (braced === undefined) parts.push(piece);
      else if (piece !== '}') braced += piece;
      else {
        const [setting, value] = braced.split(/ (.*)/s);
        parts.push(value === undefined ? { setting } : { setting, value });
        braced = undefined;
      }
    }
    const inserted = typeof values[i] === 'number' ? String(values[i]) : (values[i] ?? '');
    if (braced === undefined) parts.push(...partsOf(inserted));
    else braced += wordNote(inserted);
  });
  return { parts: parts.filter((part) => part !== '') };
}

export function joinNotes(notes: readonly Note[], separator: string): Note {
  return { parts: notes.flatMap((note, i) => [...(i > 0 ? [separator] : []), ...partsOf(note)]) };
}

/** Whether a mention's value is a number or a truth value, which a program writes without quotes. */
export const isLiteral = (value: string): boolean => /^(true|false|[-\d.e+]+)$/.test(value);

const asOption: Naming = ({ setting, value }) =>
  value === undefined ? `\`${setting}\`` : `\`${setting}: ${isLiteral(value) ? value : `'${value}'`}\``;

/** A note as text. Its settings have the library's names, unless `naming` spells them otherwise. */
export function wordNote(note: Note, naming = asOption): string {
  return partsOf(note).reduce<string>((text, part) => text + (typeof part === 'string' ? part : naming(part)), '');
}

/** A note's cause alone: all that stands before the colon that leads to its first setting. */
export function causeOf(note: Note): string {
  const parts = partsOf(note);
  const first = parts.findIndex((part) => typeof part === 'object');
  return wordNote({ parts: first < 0 ? parts : parts.slice(0, first) }).replace(/: [^:]*$/, '');
}

/** Bad input: a setting, an argument or a file. The message is one line, with the cause and the remedy. */
export class InputError extends Error {
  override readonly name = 'InputError';

  /**
   * @param note The message as data, for `wordNote`.
   * @param setting The option at fault, so that a form can point at its field. By default it is the first one named.
   */
  constructor(
    readonly note: Note,
    readonly setting = partsOf(note).find((part) => typeof part === 'object')?.setting,
  ) {
    super(wordNote(note));
  }
}

/** The GPU device, or the browser that held it, is gone. Work that was under way can be repeated on a new one. */
export class DeviceLostError extends Error {
  override readonly name = 'DeviceLostError';
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export const noteOf = (error: unknown): Note => (error as Partial<InputError> | null)?.note ?? messageOf(error);
