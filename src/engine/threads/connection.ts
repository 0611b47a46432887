// The one way to call another thread or a page: comlink, over any line that carries messages in order.
import { expose, transferHandlers, wrap, type Remote, type TransferHandler } from 'comlink';
import { DeviceLostError, InputError, noteOf, wordNote, type Note } from '../../options/errors.js';
import { closedError } from '../runner.js';

/** Takes the place of comlink's own handler for what is thrown, which would lose an error's class, note and setting. */
const ERROR_HANDLER: TransferHandler<{ value: unknown }, { name?: string; note: Note; setting?: string }> = {
  canHandle: transferHandlers.get('throw')!.canHandle as (value: unknown) => value is { value: unknown },
  serialize({ value }) {
    const { name, setting } = Object(value);
    return [{ name, note: noteOf(value), setting }, []];
  },
  deserialize({ name = 'Error', note, setting }) {
    if (name === 'InputError') throw new InputError(note, setting);
    throw Object.assign(new (name === 'DeviceLostError' ? DeviceLostError : Error)(wordNote(note)), { name, note });
  },
};
transferHandlers.set('throw', ERROR_HANDLER);

interface Line {
  post(message: unknown, transfer?: Transferable[]): void;
  /** Whether the line keeps a Node process alive. An idle one must not. */
  hold?(isBusy: boolean): void;
  close(): Promise<unknown>;
}

export type OpenLine = (onMessage: (message: unknown) => void, onCrash: (error: Error) => void) => Line;

/** Calls the functions of `Api` at the other end of a line, and lets that end call those of `offered`. */
export class Connection<Api> {
  private readonly line: Line;
  private readonly remote: Remote<Api>;
  /** Comlink would leave these calls waiting for ever if the other end went away. */
  readonly waiting = new Set<(reason: Error) => void>();
  ended?: { reason: Error; closed: Promise<unknown> };

  constructor(open: OpenLine, offered?: object) {
    const events = new EventTarget();
    this.line = open(
      (data) => events.dispatchEvent(Object.assign(new Event('message'), { data })),
      (error) => void this.close(error),
    );
    this.line.hold?.(false);
    const endpoint = Object.assign(events, { postMessage: this.line.post });
    this.remote = wrap(endpoint);
    if (offered) expose(offered, endpoint);
  }

  call<Result>(ask: (remote: Remote<Api>) => Promise<Result>): Promise<Result> {
    const { line, waiting } = this;
    return new Promise((resolve, reject) => {
      if (this.ended) throw this.ended.reason;
      const answer = ask(this.remote);
      waiting.add(reject);
      line.hold?.(true);
      // An answer may still come while the line closes. If that let go of it, Node would exit before it has closed.
      answer.finally(() => waiting.delete(reject) && line.hold?.(waiting.size > 0)).then(resolve, reject);
    });
  }

  async close(reason = closedError()): Promise<void> {
    this.ended ??= { reason, closed: this.line.close() };
    for (const reject of this.waiting) reject(reason);
    this.waiting.clear();
    await this.ended.closed;
  }
}
