import { randomUUID } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join, relative, sep } from 'node:path';

const LOOPBACK = '127.0.0.1';
const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

export interface StaticServer {
  url: string;
  /** A new random path, whose first request goes to `answer`. */
  answerOnce(answer: RequestListener): string;
  close(): Promise<void>;
}

function readSite(folder: string): Map<string, Buffer> {
  if (!existsSync(folder)) throw new Error(`${folder} is not built: run npm run build`);
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = entries.map((entry) => join(entry.parentPath, entry.name));
  return new Map(paths.map((path) => [`/${relative(folder, path).replaceAll(sep, '/')}`, readFileSync(path)]));
}

/**
 * Serves one built folder on loopback. The files are read once, up front, so no request reaches the file system.
 * It takes no input, except at the paths of `answerOnce`.
 */
export async function serveFolder(folder: string, port = 0, holdsProcess = true): Promise<StaticServer> {
  const files = readSite(folder);
  const waiting = new Map<string, RequestListener>();
  const server = createServer((request, response) => {
    const { method, url = '', headers } = request;
    const path = url.split('?')[0].replace(/\/$/, '/index.html');
    const body = files.get(path);
    // Another name for this address is a web page that has rebound its own domain.
    const isLocal = /^(127\.0\.0\.1|localhost)(:\d+)?$/.test(headers.host ?? '');
    const answer = waiting.get(url);
    if (isLocal && answer && waiting.delete(url))
      return answer(request, response.setHeader('Cache-Control', 'no-store'));
    const status = !isLocal ? 403 : method !== 'GET' && method !== 'HEAD' ? 405 : body ? 200 : 404;
    response.setHeader('Content-Type', (status === 200 && TYPES[extname(path)]) || 'text/plain; charset=utf-8');
    response.writeHead(status, { 'X-Content-Type-Options': 'nosniff', 'Cache-Control': 'no-cache' });
    response.end(status === 200 ? body : undefined);
  });
  await new Promise<void>((resolve, reject) => server.once('error', reject).listen(port, LOOPBACK, resolve));
  if (!holdsProcess) server.unref().on('connection', (socket) => socket.unref());
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`,
    answerOnce(answer) {
      const path = `/${randomUUID()}`;
      waiting.set(path, answer);
      return path;
    },
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}
