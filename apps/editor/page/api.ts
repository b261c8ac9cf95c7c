// Addresses are relative, so each carries the token that is in the page's own.
import type { Draft, PictureInfo, Start } from '../src/protocol.ts';
import { Pyramid } from './pyramid.ts';

async function ask(path: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(path, init).catch(() => {
    throw new Error('rbf edit is no longer running.');
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export async function fetchStart(): Promise<Start> {
  return (await ask('start')).json() as Promise<Start>;
}

export async function fetchPicture(path: string, info: PictureInfo, stretched: boolean): Promise<Pyramid> {
  const response = await ask(stretched ? `${path}?stretched` : path);
  return new Pyramid(new Uint8Array(await response.arrayBuffer()), info);
}

/** Resolves with what to tell the user. */
export async function saveDraft(draft: Draft): Promise<string> {
  const headers = { 'Content-Type': 'application/json' };
  return (await ask('save', { method: 'POST', headers, body: JSON.stringify(draft) })).json() as Promise<string>;
}
