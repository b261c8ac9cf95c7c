import { LINEAR_PARTS, type LinearPart, MODEL_NAMES, type ModelName, type Width } from '@rbf/core';
import { DEFAULT_MODEL, isLinear } from '../src/landmark-warp.ts';
import { byId, onClick, setText } from './dom.ts';
import type { Editing } from './editing.ts';

const COORDINATES = [
  { id: 'x', side: 'source', axis: 0 },
  { id: 'y', side: 'source', axis: 1 },
  { id: 'to-x', side: 'target', axis: 0 },
  { id: 'to-y', side: 'target', axis: 1 },
] as const;

/** Each slider runs in powers of ten beside a field for typing. Its lowest stop is the default. */
const DIALS = {
  width: { unit: 'x', rule: 'Give pixels, such as 120, or landmark spacings, such as 3x.' },
  smoothing: { unit: '', rule: 'Give a number from 0 up, such as 0.01.' },
};
type Dial = keyof typeof DIALS;

export function bindSettings(editing: Editing, update: () => void): void {
  const listen = (id: string, type: string, action: (input: HTMLInputElement) => void): void =>
    byId(id).addEventListener(type, () => {
      action(byId(id));
      update();
    });

  byId('model').append(...MODEL_NAMES.map((name) => new Option(name)));
  byId('linear').append(new Option('automatic', ''), ...LINEAR_PARTS.map((name) => new Option(name)));
  // A width means something else to each model, so it does not carry over.
  listen('model', 'change', ({ value }) => editing.configure({ model: value as ModelName, width: undefined }));
  listen('linear', 'change', ({ value }) => editing.configure({ linear: (value || undefined) as LinearPart }));

  for (const dial of Object.keys(DIALS) as Dial[]) {
    listen(dial, 'input', (input) => input.setCustomValidity(''));
    listen(dial, 'change', (input) => {
      const value = parseDial(dial, input.value);
      input.setCustomValidity(value === null ? DIALS[dial].rule : '');
      if (input.reportValidity()) editing.configure({ [dial]: value });
    });
    listen(`${dial}-slider`, 'input', ({ value, min }) => {
      const text = value === min ? '' : `${Number((10 ** Number(value)).toPrecision(2))}${DIALS[dial].unit}`;
      editing.configure({ [dial]: parseDial(dial, text) }, dial);
    });
    listen(`${dial}-slider`, 'change', () => editing.history.endGesture());
  }

  for (const { id, side, axis } of COORDINATES) {
    listen(id, 'input', ({ valueAsNumber }) => {
      if (editing.selected === undefined || !Number.isFinite(valueAsNumber)) return;
      const [x, y] = editing.draft.landmarks[editing.selected][side];
      editing.moveSelected(side, axis === 0 ? [valueAsNumber, y] : [x, valueAsNumber], id);
    });
  }
  onClick('pin', () => {
    editing.pinEdges();
    update();
  });
}

/** Undefined for the default, and null for nonsense. */
function parseDial(dial: Dial, typed: string): Width | undefined | null {
  const text = typed.trim().toLowerCase();
  if (text === '') return undefined;
  const isRelative = dial === 'width' && text.endsWith('x');
  const size = Number(isRelative ? text.slice(0, -1) : text);
  if (!Number.isFinite(size) || size < 0 || (size === 0 && dial === 'width')) return null;
  return isRelative ? `${size}x` : size;
}

export function showSettings({ draft, selected }: Editing): void {
  const { model = DEFAULT_MODEL, linear = '' } = draft.settings;

  byId('model').value = model;
  Object.assign(byId('linear'), { value: linear, disabled: isLinear(model) });

  for (const dial of Object.keys(DIALS) as Dial[]) {
    const value = draft.settings[dial];
    const disabled = isLinear(model) || (dial === 'width' && model === 'thin-plate');
    const slider = byId(`${dial}-slider`);
    show(byId(dial), String(value ?? ''), disabled);
    slider.disabled = disabled;
    if (!value) slider.value = slider.min;
    else if (dial === 'smoothing' || typeof value === 'string')
      slider.valueAsNumber = Math.log10(parseFloat(`${value}`));
  }

  setText('selection', selected === undefined ? 'No landmark selected' : `Landmark ${selected}`);
  for (const { id, side, axis } of COORDINATES) {
    show(byId(id), selected === undefined ? '' : String(draft.landmarks[selected][side][axis]), selected === undefined);
  }
}

/** Only a change is shown, and not while it is being typed, so that half a number is never overwritten. */
function show(input: HTMLInputElement, value: string, disabled: boolean): void {
  input.disabled = disabled;
  const isTyped = input === document.activeElement;
  if (isTyped && (input.dataset.shown === value || input.valueAsNumber === Number(value))) return;
  input.value = input.dataset.shown = value;
}
