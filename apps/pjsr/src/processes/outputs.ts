import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { ImageFile } from '@rbf/io';
import { imageStem, isWritableName, nameForFormat, outputType } from '@rbf/io/internal';
import type { ModelJson } from '@rbf/register';
import { ask } from '../host/channel.ts';
import { File } from '../objects/file.ts';
import { ImageWindow } from '../objects/window.ts';
import { fullPath } from '../paths.ts';
import { call, job } from '../runtime.ts';
import type { Source } from './sources.ts';

export interface Naming {
  readonly outputDirectory: string;
  readonly outputPrefix: string;
  readonly outputPostfix: string;
  readonly outputExtension: string;
  readonly overwriteExistingFiles: boolean;
}

/** The same for two paths to one file, through links or in another case. */
function identityOf(path: string): string {
  return existsSync(path) ? realpathSync.native(path) : path;
}

/** Puts the results of one run where the script expects them: a file for a file, and a window for a view. */
export class Outputs {
  readonly #naming: Naming;
  readonly #extension: string;
  /** The run's inputs, and what it has written. They are never replaced. */
  readonly #kept: Set<string>;

  constructor(naming: Naming, inputs: readonly Source[]) {
    this.#naming = naming;
    this.#extension = naming.outputExtension.trim().replace(/^(?=[^.])/, '.');
    if (this.#extension !== '' && !isWritableName(`image${this.#extension}`)) {
      throw new Error(
        `rbf cannot write "${naming.outputExtension}" files. Set outputExtension to .xisf, .fits, .tif, .png or .jpg.`,
      );
    }
    this.#kept = new Set(inputs.filter(({ isFile }) => isFile).map(({ name }) => identityOf(name)));
  }

  /** Takes the result's pixels over. Gives the path, or the new window's identifier. */
  put(result: ImageFile, source: Source, suffixes: { readonly file?: string; readonly window?: string } = {}): string {
    if (!source.isFile) return ImageWindow.showing(result, source.name + (suffixes.window ?? ''));
    const { image, metadata } = result;
    const extension = this.#extension || File.extractExtension(nameForFormat(source.name, outputType(metadata).format));
    const path = this.#pathFor(source.name, suffixes.file ?? '', extension);
    ask(job.channel, ['writeImage', path, image, { metadata, sampleType: metadata.sampleType }], image);
    this.#kept.add(identityOf(path));
    return path;
  }

  /** Gives the path. */
  putModel(model: ModelJson, source: Source): string {
    const path = this.#pathFor(source.name, '', '.rbf.json');
    call('writeModel', path, model);
    this.#kept.add(identityOf(path));
    return path;
  }

  /** A path that may be written, in a folder that exists. */
  #pathFor(input: string, suffix: string, extension: string): string {
    const { outputDirectory, outputPrefix, outputPostfix, overwriteExistingFiles } = this.#naming;
    const stem = outputPrefix + imageStem(basename(input)) + outputPostfix + suffix;
    const folder = outputDirectory || dirname(input);
    File.createDirectory(fullPath(folder, dirname(stem)));
    for (let number = 0; ; number++) {
      const path = fullPath(folder, stem + (number ? `_${number}` : '') + extension);
      if (!existsSync(path) || (overwriteExistingFiles && !this.#kept.has(identityOf(path)))) return path;
    }
  }
}
