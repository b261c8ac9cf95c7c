import type { Command } from 'commander';
import { defineNina } from '../install/nina.ts';
import { definePixInsight } from '../install/pixinsight.ts';
import { defineSiril } from '../install/siril.ts';

/** Each host is a subcommand, with a file of its own in ../install. */
export function define(command: Command): void {
  command.description('Writes what another program needs to call rbf.');
  defineSiril(command.command('siril'));
  defineNina(command.command('nina'));
  definePixInsight(command.command('pixinsight'));
}
