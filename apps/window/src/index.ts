export { type StackWindow, startWindow, type WindowOptions } from './window.ts';
