import type { Command } from 'commander';
import { definePixInsight } from '../install/pixinsight.ts';

/** Each host is a subcommand, with a file of its own in ../install. */
export function define(command: Command): void {
  command.description('Writes what another program needs to call rbf.');
  definePixInsight(command.command('pixinsight'));
}
