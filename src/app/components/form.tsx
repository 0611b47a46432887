import type { ComponentChildren, JSX } from 'preact';
import { useId, useState } from 'preact/hooks';
import { distinct } from '../../options/values.js';
import { applying, type Field, type FieldError, isChanged, type Settings, titleOf } from '../fields/field.js';

interface FormProps {
  settings: Settings;
  error?: FieldError;
  /** Whether each field's meaning is shown under it. */
  isExplained?: boolean;
  /** Fields that a held file settles, with the text that they show. */
  locked?: Settings;
  /** It gets only the field that changed. */
  onChange(typed: Settings): void;
}

function Control({ field, settings, locked, error, isExplained, onChange }: FormProps & { field: Field }): JSX.Element {
  const { key, label, kind, help } = field;
  const placeholder = field.placeholderIn?.(settings) ?? field.placeholder;
  const id = useId();
  const value = locked?.[key] ?? settings[key];
  // A link or a file may hold a value that is not on offer.
  const choices = distinct([
    ...(field.choices ?? []),
    ...(kind === 'many' ? value.split(',').filter(Boolean) : [value]),
  ]);
  const set = (text: string): void => onChange({ [key]: text });
  const message = error?.key === key ? error.message : undefined;
  const described = {
    disabled: locked?.[key] !== undefined,
    'aria-invalid': Boolean(message),
    'aria-describedby': `${id}-${message ? 'error' : 'help'}`,
  };
  const remarks = (
    <>
      {message && (
        <p class="problem" id={`${id}-error`} role="alert">
          {message}
        </p>
      )}
      <p class="help" id={`${id}-help`} hidden={!isExplained}>
        {help}
      </p>
    </>
  );

  if (kind === 'box') {
    return (
      <div class="field ticked" title={help}>
        <label class="box">
          <input
            type="checkbox"
            checked={value === '1'}
            onChange={(event) => set(event.currentTarget.checked ? '1' : '')}
            {...described}
          />
          {label}
        </label>
        {remarks}
      </div>
    );
  }
  if (kind === 'many') {
    const ticked = value.split(',');
    const toggle = (name: string): void =>
      set(choices.filter((choice) => ticked.includes(choice) !== (choice === name)).join(','));
    return (
      <div
        class="wide many"
        role="group"
        title={help}
        aria-label={label}
        aria-describedby={described['aria-describedby']}
      >
        {choices.map((name) => (
          <label class="box" key={name}>
            <input type="checkbox" checked={ticked.includes(name)} onChange={() => toggle(name)} />
            {name}
          </label>
        ))}
        {remarks}
      </div>
    );
  }
  return (
    <div class="field" title={help}>
      <label for={id}>{label}</label>
      {kind === 'choice' ? (
        <select id={id} value={value} onChange={(event) => set(event.currentTarget.value)} {...described}>
          {choices.map((choice) => (
            <option key={choice} value={choice}>
              {choice ? titleOf(choice) : placeholder}
            </option>
          ))}
        </select>
      ) : (
        <input
          id={id}
          type="text"
          value={value}
          placeholder={placeholder}
          autocomplete="off"
          spellcheck={false}
          onInput={(event) => set(event.currentTarget.value)}
          {...described}
        />
      )}
      {remarks}
    </div>
  );
}

function Fields({ fields, ...form }: FormProps & { fields: Field[] }): JSX.Element {
  return (
    <div class={form.isExplained ? 'fields explained' : 'fields'}>
      {fields.map((field) => (
        <Control key={field.key} field={field} {...form} />
      ))}
    </div>
  );
}

/** A real button, so that the keyboard and a finger reach what a mouse gets by hovering. */
function useExplaining(subject: string): [isExplained: boolean, button: JSX.Element] {
  const [isExplained, setExplained] = useState(false);
  const button = (
    <button
      class="explain"
      aria-label={`Explain: ${subject}`}
      aria-pressed={isExplained}
      onClick={() => setExplained(!isExplained)}
    >
      ?
    </button>
  );
  return [isExplained, button];
}

/** A few fields side by side. */
export function FieldRow({ subject, fields, ...form }: FormProps & { subject: string; fields: Field[] }): JSX.Element {
  const [isExplained, button] = useExplaining(subject);
  return (
    <div class="field-row">
      <Fields fields={applying(fields, form.settings)} {...form} isExplained={isExplained} />
      {button}
    </div>
  );
}

export function FieldGroup({
  title,
  fields,
  children,
  ...form
}: FormProps & { title: string; fields: Field[]; children?: ComponentChildren }): JSX.Element {
  const [isExplained, button] = useExplaining(title);
  const [isOpen, setOpen] = useState(false);
  const shown = applying(fields, form.settings);
  const rare = shown.filter(({ isRare }) => isRare);
  const changed = rare.filter(
    (field) => isChanged(field, form.settings) && !form.locked?.[field.key]?.startsWith('from'),
  );
  const hasError = rare.some(({ key }) => key === form.error?.key);
  return (
    <fieldset>
      <legend>
        {title} {button}
      </legend>
      <Fields fields={shown.filter(({ isRare }) => !isRare)} {...form} isExplained={isExplained} />
      {children}
      {rare.length > 0 && (
        <details open={isOpen || hasError} onToggle={(event) => setOpen(event.currentTarget.open)}>
          <summary>More{changed.length > 0 && `: ${changed.map(({ label }) => label).join(', ')}`}</summary>
          <Fields fields={rare} {...form} isExplained={isExplained} />
        </details>
      )}
    </fieldset>
  );
}
