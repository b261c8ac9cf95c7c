import { afterEach, expect } from 'vitest';

// Users would see a warning that one of our packages draws from another, so any test that meets one fails.
const heard = [];
const warn = console.warn;
console.warn = (...words) => (String(words[0]).startsWith('rbf: ') ? heard.push(words[0]) : warn(...words));
afterEach(() => expect(heard.splice(0)).toEqual([]));
