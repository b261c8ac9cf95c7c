import { eliminate } from '../algebra/eliminate.ts';
import { reserve } from '../algebra/engine.ts';
import { type Matrix, multiply, multiplyTransposed, subtract, transpose, zeros } from '../algebra/matrix.ts';
import { solveByIteration } from './iterative-solver.ts';
import { gramScale, type Solution, type System, writeGramRow } from './system.ts';
import { writeUpperGram } from './upper-gram.ts';

/** Undefined if the system is singular. */
export function solveDense(system: System, sides: Matrix): Solution | undefined {
  if (system.radii) return solveGeneral(system, sides);
  return solveByIteration(system, sides) ?? solveDefinite(system, sides) ?? solveGeneral(system, sides);
}

/**
 * The usual case, at half the work of elimination. With K = Φ + diag(ridge), Q the basis and Π = I − QQᵀ, the weights
 * solve (ΠKΠ + scale · QQᵀ) w = Π · sides, and that matrix is positive definite. It is K − QGᵀ − GQᵀ, where
 * G = KQ − Q (QᵀKQ + scale) / 2. Undefined if the kernel, norm or degree is one that leaves it indefinite.
 */
export function solveDefinite(system: System, sides: Matrix): Solution | undefined {
  const { count, basis } = system;
  const terms = basis.columns;
  const projected = multiplyTransposed(basis, sides);
  const rest = subtract(sides, multiply(basis, projected));
  const q = transpose(basis).data;
  const scale = gramScale(system);

  const workSize = Math.max(reserve().engine.choleskyWork(count), Math.max(2, 4 * terms) * (count + 3));
  const { engine, arrays } = reserve(count * count, 3 * q.length, rest.data.length, workSize);
  const [matrix, qgq, solved, work] = arrays;
  const [address, stride] = [matrix.byteOffset, 8 * count];
  writeUpperGram(system, engine, matrix, work);

  // Rows of Qᵀ, Gᵀ and Qᵀ again, so that [Q G] and [G Q] are both at hand.
  qgq.set(q);
  qgq.set(q, 2 * q.length);
  const g = qgq.subarray(q.length, 2 * q.length).fill(0);
  for (let a = 0; a < terms; a++) {
    engine.addSymmetricProduct(address, stride, count, qgq.byteOffset + a * stride, g.byteOffset + a * stride);
  }
  const qk = g.slice();
  for (let a = 0; a < terms; a++) {
    for (let b = 0; b < terms; b++) {
      let share = a === b ? scale : 0;
      for (let i = 0; i < count; i++) share += qk[a * count + i] * q[b * count + i];
      for (let i = 0; i < count; i++) g[a * count + i] -= (share / 2) * q[b * count + i];
    }
  }
  engine.subtractProduct(qgq.byteOffset, g.byteOffset, address, stride, count, 2 * terms, work.byteOffset);
  if (!engine.factorCholesky(address, stride, count, work.byteOffset)) return undefined;

  solved.set(rest.data);
  const [row, last] = [8 * sides.columns, count - 1];
  engine.solveTriangle(address, 8, stride, true, count, solved.byteOffset, row, sides.columns);
  engine.solveTriangle(
    address + last * (stride + 8),
    -stride,
    -8,
    true,
    count,
    solved.byteOffset + last * row,
    -row,
    sides.columns,
  );
  const weights = { ...sides, data: solved.slice() };
  return { weights, trend: subtract(projected, multiply({ rows: terms, columns: count, data: qk }, weights)) };
}

/** Elimination of [K, Q | sides; Qᵀ, 0 | 0], with Q scaled to the size of K. */
function solveGeneral(system: System, sides: Matrix): Solution | undefined {
  const { count, basis, ridge } = system;
  const { columns } = sides;
  const size = count + basis.columns;
  const length = size + columns;
  const scale = gramScale(system) * Math.sqrt(count);
  const { engine, arrays } = reserve(size * length);
  const matrix = arrays[0].fill(0);
  for (let i = 0; i < count; i++) {
    writeGramRow(system, i, 0, matrix, i * length);
    matrix[i * length + i] += ridge[i];
    for (let a = 0; a < basis.columns; a++) {
      matrix[i * length + count + a] = matrix[(count + a) * length + i] = scale * basis.data[i * basis.columns + a];
    }
    matrix.set(sides.data.subarray(i * columns, (i + 1) * columns), i * length + size);
  }

  if (!eliminate(engine, matrix, size)) return undefined;

  const solvedRows = (first: number, rows: number, factor: number): Matrix => {
    const part = zeros(rows, columns);
    for (let i = 0; i < rows; i++) {
      for (let c = 0; c < columns; c++) part.data[i * columns + c] = factor * matrix[(first + i) * length + size + c];
    }
    return part;
  };
  return { weights: solvedRows(0, count, 1), trend: solvedRows(count, basis.columns, scale) };
}
