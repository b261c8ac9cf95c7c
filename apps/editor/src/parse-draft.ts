import { LINEAR_PARTS, MODEL_NAMES } from '@rbf/core';
import type { WarpSettings } from './landmark-warp.ts';
import type { Draft, Point } from './protocol.ts';

/** Undefined unless the JSON is a draft. Nothing but a draft's own fields comes through. */
export function parseDraft(json: unknown): Draft | undefined {
  const { landmarks, settings: unchecked } = fieldsOf(json);
  const settings = parseSettings(unchecked);
  if (!settings || !Array.isArray(landmarks)) return undefined;
  const checked = landmarks
    .map(fieldsOf)
    .flatMap(({ source, target }) => (isPoint(source) && isPoint(target) ? [{ source, target }] : []));
  return checked.length === landmarks.length ? { landmarks: checked, settings } : undefined;
}

export function parseSettings(json: unknown): WarpSettings | undefined {
  const { model, width, smoothing, linear } = fieldsOf(json);
  const isAmong = (value: unknown, names: readonly unknown[]): boolean => value === undefined || names.includes(value);
  const isAmount = (value: unknown): boolean => value === undefined || (Number.isFinite(value) && Number(value) >= 0);
  const size = typeof width === 'string' && width.endsWith('x') ? Number(width.slice(0, -1)) : width;
  const isValid = isAmong(model, MODEL_NAMES) && isAmong(linear, LINEAR_PARTS) && isAmount(size) && isAmount(smoothing);
  return isValid ? ({ model, width, smoothing, linear } as WarpSettings) : undefined;
}

export function fieldsOf(json: unknown): Readonly<Record<string, unknown>> {
  return typeof json === 'object' && json !== null ? (json as Record<string, unknown>) : {};
}

function isPoint(value: unknown): value is Point {
  return Array.isArray(value) && value.length === 2 && value.every(Number.isFinite);
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
