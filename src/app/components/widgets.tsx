import type { ComponentChildren, JSX, RenderableProps } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { readDocument, sourceOfBlob } from '../../formats/byte-source.js';
import type { Theme } from '../../index.js';
import { problemOf } from '../fields/experiment.js';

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

interface FileDropProps {
  label: string;
  multiple?: boolean;
  /** If it rejects, the problem is shown under the drop. */
  onFiles(files: File[]): unknown;
}

/** A real file input that covers its label, so that dropping, clicking and the keyboard all work. */
export function FileDrop({ label, onFiles, multiple }: FileDropProps): JSX.Element {
  const [isOver, setOver] = useState(false);
  const [error, setError] = useState<string>();
  async function take(files: Iterable<File> | null = null): Promise<void> {
    const given = [...(files ?? [])];
    setOver(false);
    setError(undefined);
    try {
      if (given.length > 0) await onFiles(given);
    } catch (problem) {
      setError(problemOf(problem));
    }
  }
  return (
    <>
      <label
        class={isOver ? 'drop over' : 'drop'}
        onDragOver={() => setOver(true)}
        onDragLeave={() => setOver(false)}
        // The page as a whole keeps the browser from opening what is dropped.
        onDrop={({ dataTransfer }) => take(dataTransfer?.files)}
      >
        {label}
        <input
          type="file"
          multiple={multiple}
          onChange={({ currentTarget: input }) => (take(input.files), (input.value = ''))}
        />
      </label>
      <Problem message={error} />
    </>
  );
}

interface ChipProps {
  name: string;
  text?: string;
  onRemove(): void;
  children?: ComponentChildren;
}

export function Chip({ name, text = name, onRemove, children }: ChipProps): JSX.Element {
  return (
    <li>
      <span>{text}</span>
      {children}
      <button aria-label={`Remove ${name}`} onClick={onRemove}>
        ×
      </button>
    </li>
  );
}

interface FileSlotProps {
  label: string;
  held: string;
  name?: string;
  onFile(file?: File): unknown;
}

/** A place for one file, which then shows its name. */
export function FileSlot({ label, held, name, onFile }: FileSlotProps): JSX.Element {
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
    <button aria-live="polite" onClick={copy}>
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
      <button ref={refuse} onClick={onRefuse}>
        {refusal}
      </button>
      {children}
    </div>
  );
}

export const textOf = (file: File): Promise<string> => readDocument(sourceOfBlob(file, file.name));

export function download(name: string, content: string | Uint8Array | (string | Uint8Array)[], type: string): void {
  const href = URL.createObjectURL(new Blob([content].flat() as BlobPart[], { type }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function Table({
  titles,
  children,
  ...rest
}: JSX.IntrinsicElements['table'] & { titles: string[] }): JSX.Element {
  const head = titles.map((title) => (
    <th key={title} scope="col">
      {title}
    </th>
  ));
  return (
    <table {...rest}>
      <thead>
        <tr>{head}</tr>
      </thead>
      <tbody>{children}</tbody>
    </table>
  );
}

export function Card({ title, hint, children }: RenderableProps<{ title: string; hint?: string }>): JSX.Element {
  return (
    <section class="card">
      <h2>{title}</h2>
      {hint && <p class="hint">{hint}</p>}
      {children}
    </section>
  );
}

/** A line for each note. */
export const Hints = ({ lines }: { lines: string[] }): JSX.Element[] =>
  lines.map((line) => (
    <p key={line} class="hint" role="status">
      {line}
    </p>
  ));
