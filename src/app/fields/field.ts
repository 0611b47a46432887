/** A form's values as typed. The keys are the command line's flags; a ticked box is `1`. */
export type Settings = Record<string, string>;

export interface Field {
  key: string;
  label: string;
  /** What it means, in a sentence or two. */
  help: string;
  /** How the text is read: `number`, `numbers` and `word` (decimal or 0x…) are parsed, `many` is a list of ticked choices. */
  kind: 'number' | 'numbers' | 'word' | 'text' | 'choice' | 'many' | 'box';
  /** The first is the default. */
  choices?: readonly string[];
  /** What an empty field, or the empty choice, means. */
  placeholder?: string;
  /** Folded away until it is set. */
  isRare?: boolean;
  /** A field that does not apply is hidden and ignored. */
  applies?(settings: Settings): boolean;
}

type Rest = Pick<Field, 'placeholder' | 'applies'>;

const typed =
  (kind: Field['kind']) =>
  (key: string, label: string, placeholder: string, help: string): Field => ({ key, label, kind, placeholder, help });

export const [number, numbers, word, text] = (['number', 'numbers', 'word', 'text'] as const).map(typed);
export const box = (key: string, label: string, help: string): Field => ({ key, label, kind: 'box', help });
export const choice = (key: string, label: string, choices: readonly string[], help: string, rest?: Rest): Field => ({
  ...{ key, label, kind: 'choice', choices, help },
  ...rest,
});

export const rare = (...fields: Field[]): Field[] => fields.map((field) => ({ ...field, isRare: true }));

export const when = (holds: (settings: Settings) => boolean, ...fields: Field[]): Field[] =>
  fields.map((field) => ({ ...field, applies: (settings) => holds(settings) && (field.applies?.(settings) ?? true) }));

export const applying = (fields: Field[], settings: Settings): Field[] =>
  fields.filter((field) => field.applies?.(settings) ?? true);
