import { byId, html } from './parts.ts';

export function button(
  text: string,
  action: (event: MouseEvent) => unknown,
  attributes: Record<string, string> = {},
): HTMLButtonElement {
  return Object.assign(html('button', attributes, text), { onclick: action });
}

export function field(id: string): HTMLInputElement {
  return byId(id) as HTMLInputElement;
}

/** `items` with `changed` put in or taken out. */
export function toggled(items: readonly string[], changed: readonly string[], isIn: boolean): string[] {
  const named = new Set(changed);
  return [...items.filter((item) => !named.has(item)), ...(isIn ? changed : [])];
}

export function frameAddress(file: string, frameIndex = 0): string {
  return `frame.jpg?${new URLSearchParams({ file, frame: String(frameIndex) })}`;
}
