// DrBO's inner loops. A graph is `words` 32-bit words of parent bits for each variable. A candidate differs little
// from the centre, so both loops start from the centre's result. See models/bayesian-optimisation for the fronts.

function word(graph: usize, words: i32, variable: i32, index: i32): usize {
  return graph + <usize>(variable * words + index) * 4;
}

/** Sets the edges into and out of one variable. A point is a row of potentials and `rank` rows of embeddings. */
function relink(point: usize, rank: i32, stride: i32, words: i32, i: i32, children: usize, graph: usize): void {
  const step = <usize>stride * 4;
  const own = point + <usize>i * 4;
  const potential = v128.load32_splat(own);
  for (let w = 0; w < words; w++) {
    let incoming = 0;
    let outgoing = 0;
    for (let j = w * 32, end = min(stride, j + 32); j < end; j += 4) {
      const others = point + <usize>j * 4;
      let product = f32x4.splat(0);
      for (let at = step, last = step * rank; at <= last; at += step) {
        product = f32x4.add(product, f32x4.mul(v128.load32_splat(own + at), v128.load(others + at)));
      }
      const linked = f32x4.gt(product, f32x4.splat(0));
      incoming |= i32x4.bitmask(v128.and(linked, f32x4.lt(v128.load(others), potential))) << j;
      outgoing |= i32x4.bitmask(v128.and(linked, f32x4.gt(v128.load(others), potential))) << j;
    }
    store<i32>(word(graph, words, i, w), incoming);
    for (let flips = outgoing ^ load<i32>(word(children, words, i, w)); flips; flips &= flips - 1) {
      const bit = ctz(flips);
      const at = word(graph, words, w * 32 + bit, i >> 5);
      store<i32>(at, (load<i32>(at) & ~(1 << i)) | (((outgoing >>> bit) & 1) << i));
    }
  }
}

/** The graph of each point, given the parents and children at `centre`. `stride` is a multiple of 4. */
export function decodePoints(
  count: i32,
  size: i32,
  rank: i32,
  stride: i32,
  points: usize,
  centre: usize,
  parents: usize,
  children: usize,
  graphs: usize,
): void {
  const words = (size + 31) >> 5;
  const step = <usize>stride * 4;
  const pointBytes = step * (rank + 1);
  const graphBytes = <usize>(size * words) * 4;
  for (let c = 0; c < count; c++, points += pointBytes, graphs += graphBytes) {
    memory.copy(graphs, parents, graphBytes);
    for (let first = 0; first < size; first += 4) {
      let differs = i32x4.splat(0);
      for (let at = <usize>first * 4; at < pointBytes; at += step) {
        differs = v128.or(differs, f32x4.ne(v128.load(points + at), v128.load(centre + at)));
      }
      for (let moved = i32x4.bitmask(differs); moved; moved &= moved - 1) {
        relink(points, rank, stride, words, first + ctz(moved), children, graphs);
      }
    }
  }
}

/** Σ outputs·ReLU(sums + the listed rows). `hidden` is a multiple of 16. */
function readOut(hidden: i32, sums: usize, outputs: usize, list: usize, listEnd: usize): f32 {
  const zero = f32x4.splat(0);
  let total = zero;
  for (let at: usize = 0; at < <usize>hidden * 4; at += 64) {
    let a = v128.load(sums + at);
    let b = v128.load(sums + at, 16);
    let c = v128.load(sums + at, 32);
    let d = v128.load(sums + at, 48);
    for (let entry = list; entry < listEnd; entry += 4) {
      const row = load<usize>(entry) + at;
      a = f32x4.add(a, v128.load(row));
      b = f32x4.add(b, v128.load(row, 16));
      c = f32x4.add(c, v128.load(row, 32));
      d = f32x4.add(d, v128.load(row, 48));
    }
    a = f32x4.mul(f32x4.pmax(a, zero), v128.load(outputs + at));
    b = f32x4.mul(f32x4.pmax(b, zero), v128.load(outputs + at, 16));
    c = f32x4.mul(f32x4.pmax(c, zero), v128.load(outputs + at, 32));
    d = f32x4.mul(f32x4.pmax(d, zero), v128.load(outputs + at, 48));
    total = f32x4.add(total, f32x4.add(f32x4.add(a, b), f32x4.add(c, d)));
  }
  total = f32x4.add(total, f32x4.shuffle(total, total, 2, 3, 0, 1));
  return f32x4.extract_lane(total, 0) + f32x4.extract_lane(total, 1);
}

/**
 * For each graph and variable, its network's output less the output at the centre; for each graph, the edges gained.
 * `shifts` has a row for each variable and parent: what the first layer's `sums` gain when that parent's bit flips.
 */
export function predictChanges(
  count: i32,
  size: i32,
  hidden: i32,
  graphs: usize,
  centre: usize,
  sums: usize,
  shifts: usize,
  outputs: usize,
  list: usize,
  changes: usize,
  edgesGained: usize,
): void {
  const words = (size + 31) >> 5;
  const rowBytes = <usize>hidden * 4;
  memory.fill(edgesGained, 0, <usize>count * 4);
  for (let i = 0; i < size; i++, sums += rowBytes, outputs += rowBytes, shifts += rowBytes * size) {
    const atCentre = readOut(hidden, sums, outputs, list, list);
    for (let c = 0; c < count; c++) {
      let listEnd = list;
      let gained = 0;
      for (let w = 0; w < words; w++) {
        const before = load<i32>(word(centre, words, i, w));
        const after = load<i32>(word(graphs, words, c * size + i, w));
        gained += popcnt(after) - popcnt(before);
        for (let flips = before ^ after; flips; flips &= flips - 1, listEnd += 4) {
          store<usize>(listEnd, shifts + rowBytes * (w * 32 + ctz(flips)));
        }
      }
      const change: f32 = listEnd === list ? 0 : readOut(hidden, sums, outputs, list, listEnd) - atCentre;
      store<f32>(changes + <usize>(c * size + i) * 4, change);
      store<i32>(edgesGained + <usize>c * 4, load<i32>(edgesGained + <usize>c * 4) + gained);
    }
  }
}
