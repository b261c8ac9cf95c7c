import type { RegisteredRecord } from '@rbf/register';

export interface RegisteredSequence {
  readonly name: string;
  readonly digits: number;
  /** That of the input, since Siril 1.0 takes the star widths of a later version for shifts. */
  readonly version: number;
  readonly frames: readonly { readonly number: number; readonly record: RegisteredRecord }[];
  readonly channels: number;
  readonly isCompressed: boolean;
  readonly isDrizzled: boolean;
  /** The frames lie on a grid that holds them all, so each may be empty in part. */
  readonly isUnion: boolean;
}

/** The first versions with star counts and matrices, and with drizzle. The latter is also the last that we write. */
export const SEQUENCE_VERSION = { matrices: 4, drizzle: 6 } as const;

/**
 * In pixels. Siril turns off `-maximize`, and with it `-overlap_norm`, unless the frames have shifts. It rounds them to
 * whole pixels, so this one moves nothing.
 */
const TOKEN_SHIFT = 1e-6;

/** The text of a `.seq` file, with what `stack` needs to weight and filter the frames. They are aligned, so none is shifted. */
export function formatSequence(sequence: RegisteredSequence): string {
  const { name, digits, frames, channels, isCompressed, isDrizzled, isUnion } = sequence;
  const version = isDrizzled ? SEQUENCE_VERSION.drizzle : Math.min(sequence.version, SEQUENCE_VERSION.drizzle);
  const hasMatrices = version >= SEQUENCE_VERSION.matrices;
  const flags = hasMatrices ? [false, isCompressed, ...(version === SEQUENCE_VERSION.drizzle ? [isDrizzled] : [])] : [];
  const reference = frames.findIndex(({ record }) => record.status === 'reference');
  const head = [frames[0].number, frames.length, frames.length, digits, reference, version, ...flags.map(Number)];
  const mostPairs = frames.reduce((most, { record }) => Math.max(most, record.pairs), 1);

  const registration = ({
    fwhm = 0,
    roundness = 0,
    background = 0,
    stars = 0,
    pairs,
    grid,
  }: RegisteredRecord): string => {
    const width = fwhm * grid.scale;
    // Siril's weighted width, which grows as cloud hides the reference's stars.
    const weighted = width * (1 + (2 * (mostPairs - pairs)) / mostPairs);
    const shape = `${[width, weighted, roundness].map((value) => Number(value.toPrecision(6))).join(' ')} 0`;
    if (!hasMatrices) return `0 0 ${shape}`;
    return `${shape} ${background} ${stars} H 1 0 ${isUnion ? TOKEN_SHIFT : 0} 0 1 0 0 0 1`;
  };
  // Siril registers colour frames on their green.
  const layer = channels === 3 ? 1 : 0;
  return [
    '# A Siril sequence of frames that rbf registered',
    `S '${name}' ${head.join(' ')}`,
    `L ${channels}`,
    ...frames.map(({ number }) => `I ${number} 1`),
    ...frames.map(({ record }) => `R${layer} ${registration(record)}`),
    '',
  ].join('\n');
}
