import type { JSX } from 'preact';
import { useId } from 'preact/hooks';
import type { Field, Settings } from '../fields.js';
import type { FieldError } from '../settings.js';

interface FormProps {
  settings: Settings;
  error?: FieldError;
  onChange(settings: Settings): void;
}

const CHOICE_TITLES: Record<string, string> = {
  ga: 'Gaussian',
  mc: 'Monte Carlo',
  bhattacharyya: 'Bhattacharyya',
  '5g': '5G',
  awgn: 'AWGN',
  bsc: 'BSC',
  ebn0: 'Eb/N0 (dB)',
  esn0: 'Es/N0 (dB)',
  gpu: 'GPU',
  cpu: 'CPU',
  llr: 'LLRs',
  '': 'detect',
};

function Control({ field, settings, error, onChange }: FormProps & { field: Field }): JSX.Element {
  const { key, label, kind, choices = [], placeholder } = field;
  const id = useId();
  const value = settings[key];
  const set = (text: string): void => onChange({ ...settings, [key]: text });
  const message = error?.key === key ? error.message : undefined;
  const described = { 'aria-invalid': Boolean(message), 'aria-describedby': message && `${id}-error` };
  const problem = message && (
    <p class="problem" id={`${id}-error`} role="alert">
      {message}
    </p>
  );

  if (kind === 'box') {
    return (
      <label class="box">
        <input
          type="checkbox"
          checked={value === '1'}
          onChange={(event) => set(event.currentTarget.checked ? '1' : '')}
        />
        {label}
      </label>
    );
  }
  if (kind === 'many') {
    const ticked = value.split(',');
    const toggle = (name: string): void =>
      set(choices.filter((choice) => ticked.includes(choice) !== (choice === name)).join(','));
    return (
      <div class="wide many" role="group" aria-label={label} aria-describedby={described['aria-describedby']}>
        {choices.map((name) => (
          <label class="box" key={name}>
            <input type="checkbox" checked={ticked.includes(name)} onChange={() => toggle(name)} />
            {name}
          </label>
        ))}
        {problem}
      </div>
    );
  }
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {kind === 'choice' ? (
        <select id={id} value={value} onChange={(event) => set(event.currentTarget.value)} {...described}>
          {choices.map((choice) => (
            <option key={choice} value={choice}>
              {CHOICE_TITLES[choice] ?? choice}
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
      {problem}
    </div>
  );
}

export function Fields({ fields, ...form }: FormProps & { fields: Field[] }): JSX.Element {
  const shown = fields.filter((field) => field.applies?.(form.settings) ?? true);
  return (
    <div class="fields">
      {shown.map((field) => (
        <Control key={field.key} field={field} {...form} />
      ))}
    </div>
  );
}

export function FieldGroups({ groups, ...form }: FormProps & { groups: Record<string, Field[]> }): JSX.Element {
  return (
    <>
      {Object.entries(groups).map(([title, fields]) => (
        <fieldset key={title}>
          <legend>{title}</legend>
          <Fields fields={fields} {...form} />
        </fieldset>
      ))}
    </>
  );
}
