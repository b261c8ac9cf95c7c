import type { Start } from '../src/protocol.ts';
import { Camera } from './camera.ts';
import { byId } from './dom.ts';
import type { Editing, Side } from './editing.ts';
import { drawOverlay, placeSelection } from './overlay.ts';
import { type Bend, Preview } from './preview.ts';
import type { Pyramid } from './pyramid.ts';

export interface Pictures {
  readonly picture: Pyramid;
  readonly reference?: Pyramid;
}

/** The two panes: the picture with the landmarks' sources, and the result with their targets. */
export class Stage {
  readonly cameras: Readonly<Record<Side, Camera>>;
  pictures: Pictures;
  readonly #editing: Editing;
  readonly #previews: Readonly<Record<'picture' | 'result' | 'reference', Preview>>;
  /** For each layer, what it was last drawn from, and whether in haste. */
  readonly #drawn = new Map<unknown, { causes: unknown[]; isRough: boolean }>();

  constructor(editing: Editing, start: Start, pictures: Pictures) {
    const [source, target] = [new Camera(start.picture), new Camera(start.output)];
    this.#editing = editing;
    this.pictures = pictures;
    this.cameras = { source, target };
    this.#previews = {
      picture: new Preview(byId<HTMLCanvasElement>('picture'), source),
      result: new Preview(byId<HTMLCanvasElement>('result'), target),
      reference: new Preview(byId<HTMLCanvasElement>('reference'), target),
    };
  }

  /** Turns the other pane to the place that belongs to the middle of this one. */
  follow(side: Side): void {
    const { centre, magnification } = this.cameras[side];
    const other = this.cameras[side === 'source' ? 'target' : 'source'];
    other.lookAt(this.#editing.counterpart(side, centre) ?? other.centre, magnification);
  }

  /** Redraws what has changed: roughly while `isMoving`, and then well. */
  draw(isMoving: boolean): void {
    const { picture, reference } = this.pictures;
    const show = (preview: Preview, side: Side, pyramid: Pyramid, bend?: Bend): void => {
      const causes = [pyramid, bend?.warp, bend?.showsGrid];
      if (this.#isStale(preview, side, causes, isMoving)) preview.draw(pyramid, isMoving, bend);
    };
    show(this.#previews.picture, 'source', picture);
    show(this.#previews.result, 'target', picture, { ...this.#editing.fit, showsGrid: byId('grid').checked });
    if (reference && !byId('show-result').checked) show(this.#previews.reference, 'target', reference);
    this.#drawMarks('source', isMoving);
    this.#drawMarks('target', isMoving);
  }

  #drawMarks(side: Side, isMoving: boolean): void {
    const { fit, draft, selected } = this.#editing;
    const camera = this.cameras[side];
    const landmarks = draft.landmarks.map((landmark) => landmark[side]);
    const marks = { landmarks, selected, faulty: fit.error?.points, folds: side === 'target' ? fit.folds : undefined };
    const canvas = byId<HTMLCanvasElement>(`${side}-marks`);
    const causes = [selected, marks.faulty, marks.folds, ...landmarks.filter((_, index) => index !== selected)];
    if (this.#isStale(canvas, side, causes, isMoving)) drawOverlay(canvas, camera, marks);
    placeSelection(byId(`${side}-ring`), camera, marks);
    byId(`${side}-fit`).disabled = camera.isFitted;
  }

  /** Whether a layer must be drawn again. The answer yes counts it as drawn. */
  #isStale(layer: unknown, side: Side, inputs: unknown[], isMoving: boolean): boolean {
    const causes = [this.cameras[side].centre, this.cameras[side].viewport, ...inputs];
    const last = this.#drawn.get(layer);
    const isSame = last?.causes.length === causes.length && last.causes.every((cause, i) => cause === causes[i]);
    if (isSame && (isMoving || !last.isRough)) return false;
    this.#drawn.set(layer, { causes, isRough: isMoving });
    return true;
  }
}
