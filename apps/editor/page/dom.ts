/** An element that index.html is known to hold. */
export function byId<T extends HTMLElement = HTMLInputElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** Text goes in as text, never as HTML. Unchanged text is left alone, or a screen reader would say it again. */
export function setText(id: string, text: string): void {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export function onClick(id: string, action: () => void): void {
  byId(id).addEventListener('click', action);
}
