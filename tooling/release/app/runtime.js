import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Other names for the systems, as on nodejs.org and in speech. */
const SYSTEMS = { win: 'win32', windows: 'win32', mac: 'darwin', macos: 'darwin', osx: 'darwin' };
/** In bytes. A whole Node.js is about 100 MB; a smaller one loads the rest from libraries of the machine that it is on. */
const SMALLEST_WHOLE_NODE = 30e6;

/** The Node.js to ship: by default the one that is running. Its own header says which platform it is for. */
export function findRuntime(node, platform) {
  if (node && !statSync(node, { throwIfNoEntry: false })?.isFile()) {
    throw new Error(`${node} is not a file. Give --node the program itself, node or node.exe.`);
  }
  const file = realpathSync(node ?? process.execPath);
  const bytes = readFileSync(file);
  const { os, cpu } = platformOf(bytes);
  if (!cpu) throw new Error(`${file} is no program for Linux, Windows or macOS on x64 or arm64.`);
  const [wantedOs, wantedCpu = cpu] = (platform ?? os).toLowerCase().split('-');
  if ((SYSTEMS[wantedOs] ?? wantedOs) !== os || wantedCpu !== cpu) {
    throw new Error(
      `${file} is for ${os}-${cpu}. For ${platform}, give --node a Node.js from https://nodejs.org/dist.`,
    );
  }
  if (bytes.length < SMALLEST_WHOLE_NODE) {
    throw new Error(`${file} needs shared libraries. Give --node a Node.js from https://nodejs.org/dist.`);
  }
  return { file, os, cpu, licence: findLicence(file) };
}

/** From the magic number and the machine field of ELF, Mach-O and PE. */
function platformOf(bytes) {
  if (bytes.length < 64) return {};
  const magic = bytes.readUInt32BE(0);
  if (magic === 0x7f454c46) return { os: 'linux', cpu: { 0x3e: 'x64', 0xb7: 'arm64' }[bytes.readUInt16LE(18)] };
  if (magic === 0xcffaedfe) return { os: 'darwin', cpu: { 7: 'x64', 12: 'arm64' }[bytes[4]] };
  const header = bytes.readUInt32LE(60);
  if (bytes.toString('latin1', header, header + 4) !== 'PE\0\0') return {};
  return { os: 'win32', cpu: { 0x8664: 'x64', 0xaa64: 'arm64' }[bytes.readUInt16LE(header + 4)] };
}

/** Where the official archives, Linux's packages and conda keep it. */
function findLicence(node) {
  const prefixes = [dirname(node), dirname(dirname(node))];
  const places = prefixes.flatMap((prefix) => [
    join(prefix, 'LICENSE'),
    ...['nodejs', 'node'].map((name) => join(prefix, 'share', 'doc', name, 'LICENSE')),
    ...condaLicences(join(prefix, 'conda-meta')),
  ]);
  const texts = places.filter(existsSync).map((place) => readFileSync(place, 'utf8'));
  const licence = texts.find((text) => text.includes('Node.js'));
  if (!licence) throw new Error(`Node.js must be shipped with its licence. Put its file LICENSE beside ${node}.`);
  return licence;
}

function condaLicences(records) {
  return (existsSync(records) ? readdirSync(records) : [])
    .filter((name) => name.startsWith('nodejs-'))
    .map((name) => JSON.parse(readFileSync(join(records, name), 'utf8')).extracted_package_dir ?? '')
    .map((folder) => join(folder, 'info', 'licenses', 'LICENSE'));
}
