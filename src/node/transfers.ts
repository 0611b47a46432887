import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';

interface Transfer {
  request: Uint8Array;
  reply?: Buffer;
}

/**
 * Carries frames to the launched page and back over loopback, which is several times faster than Playwright's pipe.
 * Each transfer has a random address that lasts for one call. Only that page is told it, over the pipe.
 */
export class Transfers {
  private readonly waiting = new Map<string, Transfer>();

  /** `announce` tells the page the address, and resolves once the page has posted its reply there. */
  async exchange(request: Uint8Array, announce: (path: string) => Promise<void>): Promise<Buffer> {
    const path = `/${randomUUID()}`;
    const transfer: Transfer = { request };
    this.waiting.set(path, transfer);
    await announce(path).finally(() => this.waiting.delete(path));
    if (!transfer.reply) throw new Error('the page sent no reply');
    return transfer.reply;
  }

  /** False if the request is for no waiting transfer. */
  answer(request: IncomingMessage, response: ServerResponse): boolean {
    const transfer = this.waiting.get(request.url ?? '');
    if (!transfer) return false;
    response.setHeader('Content-Type', 'application/octet-stream').setHeader('Cache-Control', 'no-store');
    if (request.method !== 'POST') response.end(transfer.request);
    else
      buffer(request).then(
        (reply) => {
          transfer.reply = reply;
          response.end();
        },
        () => response.destroy(),
      );
    return true;
  }
}
