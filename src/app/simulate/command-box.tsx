import type { JSX } from 'preact';
import { CopyButton } from '../components/widgets.js';
import { commandLine, queryOf, type Draft } from './draft.js';

interface CommandProps {
  title: string;
  testId: string;
  draft: Draft;
  backend?: string;
  /** Why the command may give other counts. */
  caveat?: string;
}

/** The command and the link that run a draft. */
export function CommandBox({ title, testId, draft, backend, caveat }: CommandProps): JSX.Element {
  const command = draft.extras ? 'w2scan simulate --out w2scan-results.json --resume' : commandLine(draft, backend);
  const link = new URL(queryOf({ ...draft.settings, ...(backend && { backend }) }), location.href).href;
  const hasTrace = draft.settings.profile === 'trace';
  return (
    <div class="command" data-testid={`${testId}-box`}>
      <h2>{title}</h2>
      <code data-testid={testId}>
        {command.split(/ (?=--)/).flatMap((part) => [<span key={part}>{part}</span>, ' '])}
      </code>
      {draft.extras && (
        <p class="hint">No link holds all of these settings. Export the run as JSON, and this command carries it on.</p>
      )}
      {caveat && <p class="hint">{caveat}</p>}
      <div class="toolbar">
        <CopyButton label="Copy the command" text={command} />
        {!draft.extras && (
          <a href={link} target="_blank">
            {hasTrace ? 'Link, without the trace' : 'Link'}
          </a>
        )}
      </div>
    </div>
  );
}
