import type { Point, Start } from '../src/protocol.ts';
import { Camera } from './camera.ts';
import { traceFolds, traceGrid } from './contours.ts';
import { byId } from './dom.ts';
import type { Editing, Side } from './editing.ts';
import { drawOverlay, type Marks } from './overlay.ts';
import { Preview } from './preview.ts';
import type { Pyramid } from './pyramid.ts';

/** Along the picture's longer side, as `rbf warp --grid` has it. Zooming in halves them. */
const GRID_CELLS = 20;

export interface Pictures {
  readonly picture: Pyramid;
  readonly reference?: Pyramid;
}

/** The two panes: the picture with the landmarks' sources, and the result with their targets. */
export class Stage {
  readonly cameras: Readonly<Record<Side, Camera>>;
  pictures: Pictures;
  readonly #editing: Editing;
  readonly #previews = {
    picture: new Preview(byId<HTMLCanvasElement>('picture')),
    result: new Preview(byId<HTMLCanvasElement>('result')),
    reference: new Preview(byId<HTMLCanvasElement>('reference')),
  };
  /** For each canvas, what it was last drawn from, and whether in haste. */
  readonly #drawn = new Map<string, { causes: unknown[]; isRough: boolean }>();
  #lines: Pick<Marks, 'grid' | 'folded'> = {};

  constructor(editing: Editing, start: Start, pictures: Pictures) {
    this.#editing = editing;
    this.pictures = pictures;
    this.cameras = { source: new Camera(start.picture), target: new Camera(start.output) };
  }

  /** Turns the other pane to the place that belongs to the middle of this one. */
  follow(side: Side): void {
    const { centre, magnification } = this.cameras[side];
    const other = this.cameras[side === 'source' ? 'target' : 'source'];
    other.lookAt(this.#editing.counterpart(side, centre) ?? other.centre, magnification);
  }

  /** Redraws what has changed: roughly while `isMoving`, and then well. */
  draw(isMoving: boolean): void {
    const { source, target } = this.cameras;
    const { picture, reference } = this.pictures;
    const { fit, draft, selected } = this.#editing;
    const showsGrid = byId('grid').checked;
    const refresh = (name: string, camera: Camera, inputs: unknown[], draw: () => void): void => {
      const causes = [camera.centre, camera.viewport, ...inputs];
      const last = this.#drawn.get(name);
      if (last?.causes.every((cause, i) => cause === causes[i]) && (isMoving || !last.isRough)) return;
      draw();
      this.#drawn.set(name, { causes, isRough: isMoving });
    };

    refresh('picture', source, [picture], () => this.#previews.picture.draw({ pyramid: picture }, source, isMoving));
    refresh('result', target, [picture, fit.warp, showsGrid], () => this.#drawResult(isMoving, showsGrid));
    if (reference && !byId('show-result').checked) {
      const scene = { pyramid: reference };
      refresh('reference', target, [reference], () => this.#previews.reference.draw(scene, target, isMoving));
    }

    byId('source-fit').disabled = source.isFitted;
    byId('target-fit').disabled = target.isFitted;

    const faulty = fit.error?.points ?? [];
    const marks = (side: Side): Marks => ({ selected, faulty, landmarks: draft.landmarks.map((each) => each[side]) });
    const onSource = marks('source');
    // Dragging a target changes nothing here, which spares the browser a whole pane.
    refresh('source-marks', source, [JSON.stringify(onSource)], () =>
      drawOverlay(byId<HTMLCanvasElement>('source-marks'), source, onSource),
    );
    const onTarget = { ...marks('target'), ...this.#lines, folds: fit.folds };
    drawOverlay(byId<HTMLCanvasElement>('target-marks'), target, onTarget);
  }

  #drawResult(isMoving: boolean, showsGrid: boolean): void {
    const { warp, scale, mirrored } = this.#editing.fit;
    const { picture } = this.pictures;
    const camera = this.cameras.target;
    const mesh = this.#previews.result.draw({ pyramid: picture, warp, scale }, camera, isMoving);
    const [grid, folded] = [new Path2D(), new Path2D()];
    traceFolds(mesh, handedness(camera) * (mirrored ? -1 : 1), picture.size, folded);
    if (showsGrid) {
      const spacing = Math.ceil(Math.max(picture.size.width, picture.size.height) / GRID_CELLS);
      traceGrid(mesh, spacing / 2 ** Math.max(Math.floor(Math.log2(camera.magnification)), 0), picture.size, grid);
    }
    this.#lines = { grid, folded };
  }
}

/** −1 if the camera mirrors its picture. */
function handedness(camera: Camera): number {
  const [right, down]: Point[] = [camera.direction([1, 0]), camera.direction([0, 1])];
  return right[0] * down[1] - right[1] * down[0];
}
