import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Theme } from '../../index.js';

/** Charts on the page take their colours from the style sheet, and so follow light and dark. */
const PAGE_THEME: Theme = {
  ink: 'var(--ink)',
  grid: 'var(--grid)',
  paper: 'var(--card)',
  colours: [0, 1, 2, 3, 4, 5, 6].map((index) => `var(--curve-${index})`),
};

/** Draws at the width that it has, so that text keeps its size. `draw` returns SVG from src/plot, which escapes all text. */
export function Chart({ draw }: { draw(width: number, theme: Theme): string }): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    // A hidden chart has no width. It keeps its drawing, so that it does not blink when it is shown again.
    const observer = new ResizeObserver(([{ contentRect }]) => {
      if (contentRect.width >= 1) requestAnimationFrame(() => setWidth(Math.floor(contentRect.width)));
    });
    observer.observe(holder.current!);
    return () => observer.disconnect();
  }, []);
  return (
    <div class="chart" ref={holder} dangerouslySetInnerHTML={{ __html: width > 0 ? draw(width, PAGE_THEME) : '' }} />
  );
}

/** A real file input that covers its label, so that dropping, clicking and the keyboard all work. */
export function FileDrop({
  label,
  onFiles,
  multiple,
}: {
  label: string;
  onFiles(files: File[]): void;
  multiple?: boolean;
}): JSX.Element {
  const [isOver, setOver] = useState(false);
  const onDrop = (event: DragEvent): void => {
    event.preventDefault();
    setOver(false);
    if (event.dataTransfer?.files.length) onFiles([...event.dataTransfer.files]);
  };
  const onDragOver = (event: DragEvent): void => {
    event.preventDefault();
    setOver(true);
  };
  const onChange = ({ currentTarget: input }: { currentTarget: HTMLInputElement }): void => {
    if (input.files?.length) onFiles([...input.files]);
    input.value = '';
  };
  return (
    <label
      class={isOver ? 'drop over' : 'drop'}
      onDrop={onDrop}
      onDragOver={onDragOver}
      onDragLeave={() => setOver(false)}
    >
      {label}
      <input type="file" multiple={multiple} onChange={onChange} />
    </label>
  );
}

export function Chip({
  name,
  text = name,
  onRemove,
  children,
}: {
  name: string;
  text?: string;
  onRemove(): void;
  children?: ComponentChildren;
}): JSX.Element {
  return (
    <li>
      <span>{text}</span>
      {children}
      <button type="button" aria-label={`Remove ${name}`} onClick={onRemove}>
        ×
      </button>
    </li>
  );
}

/** A place for one file, which then shows its name. */
export function FileSlot({
  label,
  held,
  name,
  onFile,
}: {
  label: string;
  held: string;
  name?: string;
  onFile(file?: File): void;
}): JSX.Element {
  if (name === undefined) return <FileDrop label={label} onFiles={([first]) => onFile(first)} />;
  return (
    <ul class="chips">
      <Chip name={name} text={`${held} ${name}`} onRemove={() => onFile()} />
    </ul>
  );
}

export function CopyButton({ label, text }: { label: string; text: string }): JSX.Element {
  const [outcome, setOutcome] = useState('');
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome('Copied');
    } catch {
      setOutcome('Select the text to copy it');
    }
    setTimeout(setOutcome, 2500, '');
  };
  return (
    <button type="button" aria-live="polite" onClick={copy}>
      {outcome || label}
    </button>
  );
}

export function Problem({ message }: { message?: string }): JSX.Element | null {
  return message ? (
    <p class="problem banner" role="alert">
      {message}
    </p>
  ) : null;
}

interface QuestionProps {
  text: string;
  /** The answer that changes nothing. It has the focus, and Escape gives it too. */
  refusal: string;
  onRefuse(): void;
  children: ComponentChildren;
}

export function Question({ text, refusal, onRefuse, children }: QuestionProps): JSX.Element {
  const refuse = useRef<HTMLButtonElement>(null);
  useLayoutEffect(() => {
    const asker = document.activeElement as HTMLElement | null;
    const onKey = ({ key }: KeyboardEvent): void => void (key === 'Escape' && onRefuse());
    refuse.current!.focus();
    addEventListener('keydown', onKey);
    return () => {
      removeEventListener('keydown', onKey);
      asker?.focus();
    };
  }, []);
  return (
    <div class="toolbar banner question" role="alertdialog" aria-label={text}>
      <p class="grow">{text}</p>
      <button type="button" ref={refuse} onClick={onRefuse}>
        {refusal}
      </button>
      {children}
    </div>
  );
}

export function download(name: string, content: string | Uint8Array, type: string): void {
  const href = URL.createObjectURL(new Blob([content as BlobPart], { type }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function TableHead({ titles }: { titles: readonly string[] }): JSX.Element {
  return (
    <thead>
      <tr>
        {titles.map((title) => (
          <th key={title} scope="col">
            {title}
          </th>
        ))}
      </tr>
    </thead>
  );
}
