import { readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { jsonReply, pageRoutes, refusal, type Reply, type Route, serveLocally } from '@rbf/editor/internal';
import { namingFile } from '@rbf/io/internal';
import { previewFrame, previewShape, REPORT_POLICY } from '@rbf/report/internal';
import { parseChoices } from './choices.ts';
import { listFolder } from './folders.ts';
import { Session } from './session.ts';

/** The same place whether this file runs from src or from dist. */
const PAGE_FOLDER = new URL('../dist/page/', import.meta.url);

export interface WindowOptions {
  /** The night to begin with. Default: the user picks one. */
  readonly folder?: string;
  /** Default: any free one. */
  readonly port?: number;
  /** Default: as for `stackNight`. */
  readonly threads?: number;
  /** Told when the user asks to see the output folder. */
  readonly onReveal?: (folder: string) => void | Promise<void>;
  /** Told when the user presses Quit. Closing is left to the caller. */
  readonly onQuit?: () => void;
}

export interface StackWindow {
  /** The page's address. It holds the secret that every request needs. */
  readonly url: string;
  /** Stops a stack that is under way. The next one goes on from there. */
  close(): Promise<void>;
}

/** Serves the window on this machine until it is closed. */
export async function startWindow(options: WindowOptions = {}): Promise<StackWindow> {
  const session = new Session(options.threads);
  if (options.folder !== undefined) await session.open(options.folder);
  const routes = new Map([
    ...(await pageRoutes(PAGE_FOLDER, ['index.html', 'style.css', 'window.css', 'main.js'])),
    ...actionRoutes(session, options),
    ...pictureRoutes(session),
  ]);
  const server = await serveLocally(routes, options.port ?? 0);
  return { url: server.url, close: () => session.stop().then(() => server.close()) };
}

function actionRoutes(session: Session, { onReveal, onQuit }: WindowOptions): [string, Route][] {
  // What goes wrong here is the user's to mend, such as a mistyped path, so it is an answer and no failed request.
  const action = (name: string, act: (body: string) => unknown): [string, Route] => [
    `POST ${name}`,
    async (body) => {
      try {
        return jsonReply({ result: await act(body) });
      } catch (error) {
        return jsonReply({ fault: (error as Error).message });
      }
    },
  ];
  const choose = (body: string): Promise<void> => {
    const choices = parseChoices(JSON.parse(body));
    return choices
      ? session.choose(choices)
      : Promise.reject(new Error('rbf cannot read the settings that the page sent. Reload the page.'));
  };
  return [
    ['GET news', (_, query) => jsonReply(session.news(Number(query.get('after') ?? NaN)))],
    action('folders', (path) => listFolder(path)),
    action('open', (path) => session.open(path)),
    action('choose', choose),
    action('stack', () => session.stack()),
    action('stop', () => session.stop()),
    action('reveal', () => onReveal?.(session.view.choices.output)),
    // After the answer has gone out.
    action('quit', () => void setImmediate(() => onQuit?.())),
  ];
}

/** Only the night's own images and results are served, whatever path is asked for. */
function pictureRoutes(session: Session): [string, Route][] {
  const result = (name: string): Promise<Buffer> => {
    const path = join(session.view.choices.output, basename(name));
    return namingFile(path, 'read', () => readFile(path));
  };
  const forFrame =
    (reply: (file: string, frameIndex?: number) => Promise<Reply>): Route =>
    (_, query) => {
      const known = session.view.files.find(({ file }) => file === query.get('file'));
      return known
        ? reply(known.file, Number(query.get('frame')) || undefined)
        : refusal(404, 'That file is not a frame of this night.');
    };
  const picture: Route = async (_, query) => {
    const stack = session.view.stacks.find(({ file }) => file === query.get('file'));
    return stack ? { type: 'image/jpeg', body: await result(stack.preview) } : refusal(404, 'There is no such stack.');
  };
  // The sandbox keeps the report's scripts from acting as the window.
  const policy = `sandbox allow-scripts; ${REPORT_POLICY}`;
  return [
    ['GET stack.jpg', picture],
    [
      'GET frame.jpg',
      forFrame(async (file, frameIndex) => ({ type: 'image/jpeg', body: await previewFrame({ file, frameIndex }) })),
    ],
    ['GET shape', forFrame(async (file) => jsonReply(await previewShape({ file })))],
    ['GET report.html', async () => ({ type: 'text/html; charset=utf-8', body: await result('report.html'), policy })],
  ];
}
