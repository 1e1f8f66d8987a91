// The page's linear programs, which have a row for each objective and a column for each point.

/**
 * The y ≥ 0 with rows·y ≤ bounds that maximizes the first of `gains`, then among those the next. No bound is negative,
 * and the entries of a row are at most about 1.
 */
function maximize(rows, bounds, ...gains) {
  const MIN_PIVOT = 1e-10; // A smaller entry is round-off.
  const MIN_GAIN = 1e-12;
  const count = gains[0].length;
  const unit = (i) => rows.map((_, j) => Number(i === j));
  const table = rows.map((row, i) => [...row, ...unit(i), bounds[i]]);
  const reduced = gains.map((gain) => [...gain, ...unit(-1), 0]);
  const last = count + rows.length;
  const basis = rows.map((_, i) => count + i);
  let columns = indices(last);
  for (const gain of reduced) {
    // The cap ends a degenerate cycle; every basis on the way is feasible.
    for (let pivots = 0; pivots < 100 * rows.length; pivots++) {
      const column = least(columns, (j) => -gain[j]);
      const row = least(indices(rows.length), (i) =>
        table[i][column] > MIN_PIVOT ? Math.max(0, table[i][last]) / table[i][column] : Infinity,
      );
      if (gain[column] < MIN_GAIN || row === undefined) break;
      const pivot = (table[row] = table[row].map((entry) => entry / table[row][column]));
      for (const other of [...table, ...reduced].filter((line) => line !== pivot)) {
        const factor = other[column];
        pivot.forEach((entry, j) => (other[j] -= factor * entry));
      }
      basis[row] = column;
    }
    columns = columns.filter((j) => gain[j] > -MIN_PIVOT);
  }
  const y = Array(last).fill(0);
  basis.forEach((column, i) => (y[column] = table[i][last]));
  return y.slice(0, count);
}

/**
 * The mix of columns, as [column, share], that minimizes the largest of `rows`. This is a matrix game: move the entries
 * to between 1 and 2, maximize Σy subject to rows·y ≤ 1, and scale y.
 */
function minimax(rows) {
  const [low, high] = extent(rows.flat());
  const ones = (list) => list.map(() => 1);
  const positive = rows.map((row) => row.map((entry) => 1 + (entry - low) / (high - low || 1)));
  const y = maximize(positive, ones(rows), ones(rows[0]));
  const total = sum(y);
  const kept = y.map((own, column) => [column, own / total]).filter(([, share]) => share > 1e-9);
  return kept.length === 1 ? [[kept[0][0], 1]] : kept;
}
