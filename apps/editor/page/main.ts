import type { Start } from '../src/protocol.ts';
import { fetchPicture, fetchStart } from './api.ts';
import { Commands } from './commands.ts';
import { byId, setText } from './dom.ts';
import { Editing } from './editing.ts';
import { bindPane } from './pane-input.ts';
import { bindSettings, showSettings } from './settings-form.ts';
import { type Pictures, Stage } from './stage.ts';
import { showStatus } from './status.ts';

/** In milliseconds. After this long without a change, the slow work is done: sharp pictures and the search for folds. */
const REST_DELAY = 150;
/** In milliseconds, between updates of the fields during a drag. Each costs a layout, and none is read faster. */
const FORM_INTERVAL = 250;

async function fetchPictures({ picture, reference }: Start): Promise<Pictures> {
  const { checked } = byId('stretched');
  return {
    picture: await fetchPicture('picture', picture, checked),
    reference: reference && (await fetchPicture('reference', reference, checked)),
  };
}

function introduce({ picture, reference, output, stretched }: Start): void {
  document.title = `${picture.name} · rbf edit`;
  setText('picture-name', picture.name);
  setText('output-name', output.name);
  setText('reference-name', reference?.name ?? '');
  byId('views').hidden = !reference;
  byId('pin').hidden = reference !== undefined;
  byId('stretched').checked = stretched;
  // On a phone the panes need the room.
  byId<HTMLDetailsElement>('settings').open = matchMedia('(min-width: 700px) and (min-height: 600px)').matches;
}

async function main(): Promise<void> {
  const start = await fetchStart();
  introduce(start);
  const editing = new Editing(start.draft, start);
  const stage = new Stage(editing, start, await fetchPictures(start));
  const commands = new Commands(editing, update);
  let frame: number | undefined;
  let rest: number | undefined;
  let formShownAt = -Infinity;

  function draw(isMoving: boolean, isHeld = false): void {
    if (!isMoving) editing.findFolds();
    stage.draw(isMoving);
    commands.show();
    if (!isHeld || performance.now() - formShownAt > FORM_INTERVAL) {
      showSettings(editing);
      formShownAt = performance.now();
    }
    showStatus(editing, start.reference !== undefined, commands.notice);
    document.body.ariaBusy = String(isMoving);
  }

  /** At most one redraw for each frame of the screen. Nothing slow begins while a landmark `isHeld`. */
  function update(isHeld = false): void {
    document.body.ariaBusy = 'true';
    clearTimeout(rest);
    if (frame !== undefined) cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => {
      draw(true, isHeld);
      if (!isHeld) rest = window.setTimeout(() => draw(false), REST_DELAY);
    });
  }

  bindPane('source', editing, stage, update);
  bindPane('target', editing, stage, update);
  bindSettings(editing, update);
  for (const id of ['grid', 'views']) byId(id).addEventListener('change', () => update());
  byId('stretched').addEventListener('change', () => {
    const wanted = byId('stretched').checked;
    fetchPictures(start).then((pictures) => {
      if (wanted === byId('stretched').checked) stage.pictures = pictures;
      update();
    }, showFailure);
  });
  update();
}

function showFailure(error: Error): void {
  setText('status', '');
  setText('trouble', error.message);
}

main().catch(showFailure);
