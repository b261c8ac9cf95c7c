import { serve, type ServeOptions } from '@rbf/bridge';
import type { Command } from 'commander';
import { threadsFlag } from '../flags.ts';
import { interruption } from '../terminal.ts';

const EXAMPLES = `
Send one message to a line, and close stdin to end:
  {"jsonrpc":"2.0","id":1,"method":"setReference","params":{"file":"light_0001.fits"}}
  {"jsonrpc":"2.0","id":2,"method":"register","params":{"file":"light_0002.fits","output":"out"}}

The methods are hello, setReference, register, map and cancel.`;

export function define(command: Command): void {
  command
    .description('Answers JSON-RPC 2.0 on stdin and stdout, so that another program need not start rbf for each frame.')
    .addOption(threadsFlag())
    .addHelpText('after', EXAMPLES)
    .action((flags: ServeOptions) => serve(process.stdin, process.stdout, { ...flags, signal: interruption() }));
}
