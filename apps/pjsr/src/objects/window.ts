import { formatOfName, type ImageFile, type Metadata } from '@rbf/io';
import { fullPath } from '../paths.ts';
import { call, engine } from '../runtime.ts';
import { nothing, reportingFailure } from './console.ts';
import { File } from './file.ts';
import { Image } from './image.ts';
import { cardFromKeyword, type FITSKeyword, keywordFromCard, withMosaicOf } from './keywords.ts';
import { converted, normalised, sampleFormat } from './samples.ts';
import { ViewProperties } from './view-properties.ts';

const windows: ImageWindow[] = [];
let lastShown: ImageWindow | undefined;

function findWindow(id: string): ImageWindow | undefined {
  return windows.find((window) => window.mainView.id === id);
}

/** A valid identifier that no window has yet. */
function freeId(wanted: string): string {
  const base = wanted.replace(/\W/g, '_').replace(/^\d/, '_$&') || 'Image';
  let id = base;
  for (let number = 1; findWindow(id); number++) id = `${base}${number}`;
  return id;
}

/** The one view of a window. There are no previews. */
export class View extends ViewProperties {
  readonly window: ImageWindow;
  readonly isPreview: boolean = false;
  /** There is no undo, so pixels may change at any time. */
  beginProcess: (undoFlags?: number) => void = nothing;
  endProcess: () => void = nothing;
  #id = '';

  constructor(window: ImageWindow = new ImageWindow()) {
    super();
    this.window = window;
  }

  /** If there is none, the classic dialect gets a view whose `isNull` is true, and the V8 dialect null. */
  static viewById(id: string): View | null {
    return findWindow(id)?.mainView ?? (engine.dialect === 'v8' ? null : new View());
  }

  get id(): string {
    return this.#id;
  }
  set id(id: string) {
    if (id !== this.#id || !id) this.#id = freeId(id);
  }
  get fullId(): string {
    return this.id;
  }
  get isNull(): boolean {
    return this.window.isNull;
  }
  get isView(): boolean {
    return !this.isNull;
  }
  get isMainView(): boolean {
    return !this.isNull;
  }
}

type Shape = [
  width: number,
  height: number,
  channels?: number,
  bits?: number,
  real?: boolean,
  color?: boolean,
  id?: string,
];

export class ImageWindow {
  readonly mainView: View = new View(this);
  readonly currentView: View = this.mainView;
  filePath = '';
  hide: () => void = nothing;
  zoomToFit: () => void = nothing;
  zoomToOptimalFit: () => void = nothing;
  iconize: () => void = nothing;
  purge: () => void = nothing;
  #metadata: Metadata = { format: 'xisf', sampleType: 'float32', cards: [] };

  /** With no arguments it is a null window. */
  constructor(...shape: Shape | []) {
    if (shape.length === 0) return;
    const [width, height, channels = 1, bits = 32, real = bits >= 32, color = false, id = ''] = shape;
    this.mainView.image.pixels = new Image(
      width,
      height,
      Math.max(channels, color ? 3 : 1),
      0,
      bits,
      Number(real),
    ).pixels;
    this.mainView.id = id;
    windows.push(this);
  }

  /** One window, or none after printing why the file cannot be read. */
  static open(...[path, id, , asCopy]: [path: string, id?: string, hints?: string, asCopy?: boolean]): ImageWindow[] {
    const file = reportingFailure(() => normalised(call('readImage', path)));
    if (!file) return [];
    return [
      Object.assign(ImageWindow.holding(file, id || File.extractName(path)), {
        filePath: asCopy ? '' : fullPath(path),
      }),
    ];
  }

  /** @internal */
  static holding({ image, metadata }: ImageFile, id: string): ImageWindow {
    const window = new ImageWindow(1, 1, 1, 32, true, false, id);
    window.mainView.image.pixels = image;
    // XISF can declare a mosaic without the keyword.
    const isUndeclared = image.bayer && !withMosaicOf(metadata.cards, image).bayer;
    const cards = isUndeclared ? [...metadata.cards, { key: 'BAYERPAT', value: image.bayer }] : metadata.cards;
    window.#metadata = { ...metadata, cards };
    return window;
  }

  /** @internal As `holding`, and makes it the active window. Gives its identifier. */
  static showing(file: ImageFile, id: string): string {
    lastShown = ImageWindow.holding(file, id);
    return lastShown.mainView.id;
  }

  static windowById(id: string): ImageWindow {
    return findWindow(id) ?? new ImageWindow();
  }

  static get windows(): ImageWindow[] {
    return [...windows];
  }

  static get openWindows(): ImageWindow[] {
    return [...windows];
  }

  /** The one last shown, or else the newest. */
  static get activeWindow(): ImageWindow {
    return lastShown && !lastShown.isNull ? lastShown : (windows.at(-1) ?? new ImageWindow());
  }

  get isNull(): boolean {
    return !windows.includes(this);
  }
  get isWindow(): boolean {
    return !this.isNull;
  }
  get bitsPerSample(): number {
    return this.mainView.image.bitsPerSample;
  }
  get isFloatSample(): boolean {
    return this.mainView.image.isReal;
  }

  /** A copy: change it, then assign it. */
  get keywords(): FITSKeyword[] {
    return this.#metadata.cards.map(keywordFromCard);
  }
  set keywords(keywords: FITSKeyword[]) {
    this.#metadata = { ...this.#metadata, cards: keywords.map(cardFromKeyword) };
  }

  /** @internal */
  get file(): ImageFile {
    if (this.isNull) throw new Error('This window is null: it was closed, or never opened.');
    const { pixels, format } = this.mainView.image;
    return {
      image: withMosaicOf(this.#metadata.cards, pixels),
      metadata: { ...this.#metadata, sampleType: format.type },
    };
  }

  /** The extension chooses the format. Nothing is asked: a file that is there is replaced. */
  saveAs(...[path]: [path: string, ...ignored: unknown[]]): boolean {
    const saved = saveImage(path, this.file);
    if (saved) this.filePath = fullPath(path);
    return saved;
  }

  /** To the file that it was opened from, or last saved as. */
  save(...ignored: unknown[]): boolean;
  save(): boolean {
    if (!this.filePath) throw new Error(`${this.mainView.id} has no file yet. Use saveAs(path).`);
    return this.saveAs(this.filePath);
  }

  setSampleFormat(bits: number, real: boolean): void {
    this.mainView.image.pixels = converted(this.file.image, sampleFormat(bits, real).type);
  }

  show(): void {
    lastShown = windows.find((window) => window === this) ?? lastShown;
  }

  bringToFront(): void {
    this.show();
  }

  close(): boolean {
    this.forceClose();
    return true;
  }

  forceClose(): void {
    if (!this.isNull) windows.splice(windows.indexOf(this), 1);
    this.mainView.image.free();
  }
}

/** @internal Prints why, if it fails. */
export function saveImage(path: string, { image, metadata }: ImageFile): boolean {
  const saved = reportingFailure(() => {
    if (!formatOfName(path)) throw new Error(`${path}: name it .xisf, .fits, .tif, .png or .jpg to choose a format.`);
    call('writeImage', path, image, { metadata, sampleType: metadata.sampleType });
    return true;
  });
  return saved ?? false;
}
