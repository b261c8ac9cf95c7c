import { existsSync, realpathSync } from 'node:fs';
import { basename } from 'node:path';
import { FitError, type Image, type Pairs } from '@rbf/core';
import { warnOfUnknown } from '@rbf/core/internal';
import { FileError, formatOfName, readImage, readLandmarks } from '@rbf/io';
import { imageStem, nameForFormat, writeFileAtomic } from '@rbf/io/internal';
import { displayBytes, needsStretch, orientationOf } from './display.ts';
import { doubtsAbout } from './doubts.ts';
import { type Job, type JobOptions, openJob } from './job.ts';
import { fitBackward } from './landmark-warp.ts';
import { readSettings } from './model-file.ts';
import { parseDraft, parseJson } from './parse-draft.ts';
import { type Draft, type Landmark, landmarksCsv, pairsOf, type Start } from './protocol.ts';
import { jsonReply, type LocalServer, pageRoutes, refusal, type Reply, type Route, serveLocally } from './server.ts';
import { writeWarped } from './warp-picture.ts';

/** The same folder from `src` and from `dist`. */
const PAGE_FOLDER = new URL('../dist/page/', import.meta.url);

export interface EditorOptions extends Pick<JobOptions, 'image' | 'reference' | 'force'> {
  /** Default: `<stem>_warped` in the working folder, in the picture's format; a JPEG becomes a PNG. */
  readonly output?: string;
  /** A table of `x,y,to_x,to_y` to begin with. Default: the one that was last saved with this output, if any. */
  readonly landmarks?: string;
  /** Default: any free one. */
  readonly port?: number;
  /** Told of each save, with the paths of the picture, the landmarks and the model. */
  readonly onSave?: (paths: readonly string[]) => void;
}

export interface Editor extends LocalServer {
  /** The paths that Save writes: the picture, the landmarks and the model. */
  readonly paths: readonly string[];
  /** The table that the editor began with, if any. */
  readonly opened?: string;
  /** What was left out of that table, or is in doubt, as sentences. */
  readonly warnings: readonly string[];
}

/** Serves the landmark editor on this machine until it is closed. Bad files make it reject with a `FileError`. */
export async function startEditor(options: EditorOptions): Promise<Editor> {
  warnOfUnknown('startEditor', options, {
    image: true,
    output: true,
    landmarks: true,
    port: true,
    onSave: true,
    reference: true,
    force: true,
  });
  const { image, output = defaultOutput(image), force, port = 0, onSave } = options;
  const job = await openJob({ image, reference: options.reference, output, force });
  const reference = options.reference === undefined ? undefined : (await readImage(options.reference)).image;
  const table = `${imageStem(output)}.landmarks.csv`;
  const paths = [output, table, job.modelPath];
  const opened = options.landmarks ?? (existsSync(table) ? table : undefined);
  if (!force) checkNoWorkIsLost(table, opened);
  const overview = describe(job);
  const given = opened === undefined ? undefined : await readLandmarks(opened);
  let draft: Draft = { landmarks: given ? landmarksOf(given) : [], settings: await settingsBeside(opened) };

  async function save(body: string): Promise<Reply> {
    const sent = parseDraft(parseJson(body));
    if (!sent) return refusal(400, 'rbf cannot read the landmarks that the page sent. Reload the page.');
    const pairs = pairsOf(sent.landmarks);
    try {
      fitBackward(pairs, sent.settings);
    } catch (error) {
      if (error instanceof FitError) return refusal(422, error.message);
      throw error;
    }
    // The landmarks go first: the rest can be made again from them.
    await writeFileAtomic(table, landmarksCsv(sent.landmarks));
    draft = sent;
    const { warnings } = await writeWarped(job, pairs, sent.settings);
    onSave?.(paths);
    return jsonReply([`Saved ${basename(output)}, its landmarks and model.`, ...warnings].join(' '));
  }

  // Saves take turns, so the three files always belong together.
  let lastSave: Promise<unknown> = Promise.resolve();
  const saveInTurn = (body: string): Promise<Reply> => {
    const reply = lastSave.then(() => save(body));
    lastSave = reply.catch(() => undefined);
    return reply;
  };
  const routes = new Map<string, Route>([
    ...(await pageRoutes(PAGE_FOLDER, ['index.html', 'style.css', 'main.js'])),
    pictureRoute('picture', job.file.image),
    ...(reference ? [pictureRoute('reference', reference)] : []),
    ['GET start', () => jsonReply({ ...overview, draft })],
    ['POST save', saveInTurn],
  ]);
  const server = await serveLocally(routes, port);
  const warnings = given ? doubtsAbout(given, job) : [];
  return { url: server.url, paths, opened, warnings, close: () => lastSave.then(() => server.close()) };
}

function checkNoWorkIsLost(table: string, opened = table): void {
  if (!existsSync(table) || !existsSync(opened) || realpathSync.native(opened) === realpathSync.native(table)) return;
  const wayOut = 'Leave out --landmarks to go on with them, choose another output, or use --force';
  throw new FileError(table, 'unwritable', `holds landmarks that Save would replace. ${wayOut}.`);
}

function defaultOutput(image: string): string {
  const name = basename(image);
  const format = formatOfName(name) ?? 'png';
  const written = nameForFormat(name, format === 'jpeg' ? 'png' : format === 'ser' ? 'fits' : format);
  return `${imageStem(written)}_warped${written.slice(imageStem(written).length)}`;
}

function describe({ options, file, referenceMetadata, picture, output }: Job): Omit<Start, 'draft'> {
  const result = { ...output, orientation: orientationOf(referenceMetadata ?? file.metadata) };
  return {
    picture: { ...picture, name: basename(options.image), orientation: orientationOf(file.metadata) },
    reference: options.reference === undefined ? undefined : { ...result, name: basename(options.reference) },
    output: { ...result, name: basename(options.output) },
    stretched: needsStretch(file.image),
  };
}

/** A table that the editor saved has its settings in the model beside it. */
async function settingsBeside(table = ''): Promise<Draft['settings']> {
  const model = table.replace(/\.landmarks\.csv$/, '.rbf.json');
  return (model === table ? undefined : await readSettings(model)) ?? {};
}

function landmarksOf({ source, target }: Pairs): Landmark[] {
  return Array.from({ length: source.length / 2 }, (_, i) => ({
    source: [source[2 * i], source[2 * i + 1]],
    target: [target[2 * i], target[2 * i + 1]],
  }));
}

function pictureRoute(name: string, image: Image): [string, Route] {
  return [
    `GET ${name}`,
    (_, query) => ({ type: 'application/octet-stream', body: displayBytes(image, query.has('stretched')) }),
  ];
}
