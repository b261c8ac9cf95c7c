import type { Area } from '@rbf/calibrate';
import type { ImageInfo } from '@rbf/io';
import { cardText } from './settings.ts';

/** Where the sky and the overscan lie. A section that does not fit is left over from before the frame was trimmed. */
export function sectionsOf({ width, height, metadata: { cards } }: ImageInfo): { area: Area; overscan?: Area } {
  const section = (key: string): Area | undefined => {
    const ends = /^\[(\d+):(\d+),(\d+):(\d+)\]$/.exec(cardText(cards, key)?.replaceAll(' ', '') ?? '');
    const [x1, x2, y1, y2] = ends?.slice(1).map(Number) ?? [];
    const [left, top] = [Math.min(x1, x2) - 1, Math.min(y1, y2) - 1];
    const fits = left >= 0 && top >= 0 && Math.max(x1, x2) <= width && Math.max(y1, y2) <= height;
    return fits ? { left, top, width: Math.abs(x2 - x1) + 1, height: Math.abs(y2 - y1) + 1 } : undefined;
  };
  const whole = { left: 0, top: 0, width, height };
  if (cardText(cards, 'TRIM', 'TRIMIM')) return { area: whole };
  const overscan = section('BIASSEC');
  const area = section('TRIMSEC') ?? section('DATASEC') ?? (overscan ? besides(overscan, whole) : whole);
  return overscan && !overlap(area, overscan) ? { area, overscan } : { area };
}

/** The largest part of the frame that lies to one side of a strip. */
function besides({ left, top, width, height }: Area, whole: Area): Area {
  const [largest] = [
    { ...whole, width: left },
    { ...whole, left: left + width, width: whole.width - left - width },
    { ...whole, height: top },
    { ...whole, top: top + height, height: whole.height - top - height },
  ].sort((a, b) => b.width * b.height - a.width * a.height);
  return largest.width * largest.height > width * height ? largest : whole;
}

function overlap(a: Area, b: Area): boolean {
  return a.left < b.left + b.width && b.left < a.left + a.width && a.top < b.top + b.height && b.top < a.top + a.height;
}
