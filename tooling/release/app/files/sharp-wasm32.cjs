/* eslint-disable @typescript-eslint/no-require-imports */
// Added by rbf. While it loads, sharp's WebAssembly asks what kind of file each standard stream is, and dies without an
// answer. A stream that is open for writing only gives none under Wine.
const fs = require('node:fs');

const { fstatSync } = fs;
fs.fstatSync = (descriptor, options) => {
  try {
    return fstatSync(descriptor, options);
  } catch (error) {
    if (descriptor > 2) throw error;
    return { ino: descriptor, mode: fs.constants.S_IFCHR };
  }
};
try {
  module.exports = require('./original.cjs');
} finally {
  fs.fstatSync = fstatSync;
}
