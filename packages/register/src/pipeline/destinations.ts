import { join, resolve } from 'node:path';
import type { OutputType } from '@rbf/io/internal';
import type { Frame } from '../list/frame.ts';
import type { FrameOptions } from '../options.ts';
import { type FrameFiles, saveFrame } from '../output/frame-files.ts';
import type { RegisteredRecord } from '../records/record.ts';
import type { Rendering } from '../render/render-frame.ts';
import type { Workspace } from './engine.ts';
import { writeWeights } from './run-drizzle.ts';
import { writeRendering } from './run-render.ts';

/** A registered frame, while its pixels are still in the workspace. */
interface Delivery {
  readonly workspace: Workspace;
  readonly frame: Frame;
  readonly record: RegisteredRecord;
  /** There if a destination needs it. */
  readonly rendering?: Rendering;
}

/** Where a registered frame goes. */
export interface Destination {
  readonly needsRendering: boolean;
  accept(delivery: Delivery): Promise<void>;
}

/** An error in a caller's callback, which is no fault of the frame. Its `cause` is thrown on. */
export class CallbackError extends Error {}

/** With a `fileType`, the pictures are written too. */
export function toFolder(files: FrameFiles, fileType?: OutputType): Destination {
  return {
    needsRendering: fileType !== undefined,
    accept({ workspace, record, rendering }) {
      if (!fileType || !rendering) return saveFrame(files, record);
      return saveFrame(files, record, async (image, coverage) => {
        await writeRendering(workspace, rendering, fileType, image, coverage);
        if (record.weights) await writeWeights(workspace, rendering, join(files.folder, record.weights));
        const named = { source: record.file, registered: resolve(image) };
        if (record.xdrz) await workspace.run('writeXdrz', join(files.folder, record.xdrz), record, named);
      });
    },
  };
}

export function toCallbacks({ onFrame, onPixels }: Pick<FrameOptions, 'onFrame' | 'onPixels'>): Destination {
  return {
    needsRendering: onPixels !== undefined,
    async accept({ workspace, frame, record, rendering }) {
      const held = workspace.peek(frame);
      if (held) await callBack(() => onFrame?.(record, held));
      if (!held || !rendering) return;
      await callBack(() => onPixels?.({ record, image: rendering.image, metadata: rendering.metadata, frame: held }));
    },
  };
}

/** Waits for a caller's callback, which may be using pixels that it was lent. */
export async function callBack(call: () => unknown): Promise<void> {
  try {
    await call();
  } catch (cause) {
    throw new CallbackError('A callback failed.', { cause });
  }
}
