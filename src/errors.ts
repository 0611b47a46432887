/** Bad input: a setting, an argument or a file. The message is one line, with the cause and the remedy. */
export class InputError extends Error {
  override readonly name = 'InputError';

  /** @param setting The option at fault, where there is one, so that a form can point at its field. */
  constructor(
    message: string,
    readonly setting?: string,
  ) {
    super(message);
  }
}

/** The GPU device, or the browser that held it, is gone. Work that was under way can be repeated on a new one. */
export class DeviceLostError extends Error {
  override readonly name = 'DeviceLostError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
