export { type Editor, type EditorOptions, startEditor } from './editor.ts';
export { type WarpOutcome, warpPicture, type WarpPictureOptions } from './warp-picture.ts';
