export { type LauncherOptions, pixInsightLauncher } from './launcher.ts';
export { runScript, type ScriptOptions } from './run-script.ts';
export { ScriptError } from './script-error.ts';
