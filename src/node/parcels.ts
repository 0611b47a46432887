import { randomUUID } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { buffer } from 'node:stream/consumers';

interface Parcel {
  request: Uint8Array;
  reply?: Buffer;
}

/**
 * Carries frames to the launched page and back over loopback, which is several times faster than Playwright's pipe.
 * Each parcel has a random address that lasts for one call. Only that page is told it, over the pipe.
 */
export class Parcels {
  private readonly waiting = new Map<string, Parcel>();

  /** `announce` tells the page the address, and resolves once the page has posted its reply there. */
  async exchange(request: Uint8Array, announce: (path: string) => Promise<void>): Promise<Buffer> {
    const path = `/${randomUUID()}`;
    const parcel: Parcel = { request };
    this.waiting.set(path, parcel);
    await announce(path).finally(() => this.waiting.delete(path));
    if (!parcel.reply) throw new Error('the page sent no reply');
    return parcel.reply;
  }

  /** False if the request is for no waiting parcel. */
  answer(request: IncomingMessage, response: ServerResponse): boolean {
    const parcel = this.waiting.get(request.url ?? '');
    if (!parcel) return false;
    response.setHeader('Content-Type', 'application/octet-stream').setHeader('Cache-Control', 'no-store');
    if (request.method !== 'POST') response.end(parcel.request);
    else
      buffer(request).then(
        (reply) => {
          parcel.reply = reply;
          response.end();
        },
        () => response.destroy(),
      );
    return true;
  }
}
