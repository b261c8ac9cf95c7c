// A panel holds four columns of a matrix, row after row, so a loop down them reads one run of memory.

/** The columns beyond the last are zeros. */
export function packPanels(source: usize, stride: usize, size: i32, depth: i32, panels: usize): void {
  const whole = size & ~3;
  // A cache line holds two panels' columns, and a few lines at a time keep the writes close together.
  for (let first = 0; first < whole; first += 32) {
    for (let k = 0; k < depth; k++) {
      for (let j = first; j < min(first + 32, whole); j += 4) {
        copyFour(source + k * stride + j * 8, panels + (j * depth + 4 * k) * 8);
      }
    }
  }
  for (let k = 0; whole < size && k < depth; k++) {
    for (let j = whole; j < whole + 4; j++) {
      const value = j < size ? load<f64>(source + k * stride + j * 8) : 0;
      store<f64>(panels + (whole * depth + 4 * k + j - whole) * 8, value);
    }
  }
}

export function unpackPanels(panels: usize, size: i32, depth: i32, target: usize, stride: usize): void {
  for (let k = 0; k < depth; k++) {
    for (let j = 0; j < size; j += 4) {
      const from = panels + (j * depth + 4 * k) * 8;
      if (j + 4 <= size) copyFour(from, target + k * stride + j * 8);
      else memory.copy(target + k * stride + j * 8, from, (size - j) * 8);
    }
  }
}

function copyFour(from: usize, to: usize): void {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, 16), 16);
}
