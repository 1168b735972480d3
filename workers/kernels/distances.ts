// Squared distances from a tile of rows to every centre, as |x|² - 2 x · c + |c|². Under the cosine distance, rows and
// centres are unit vectors, and the squared distance is twice the cosine distance.
import { addTo, Matrix } from "./matrix";
import { copyNumbers, multiplyTile, rowSquares, TILE_BYTES } from "./tiles";

/** A distance below this fraction of |x|² has suffered cancellation, and is computed again term by term. */
const CANCELLED: f64 = 1e-6;

/** Written by src/compute/cluster/centres.ts. Dense numbers, of rows and centres, are relative to `origins`. */
@unmanaged
export class Centres {
  count: u32;
  /** The count, rounded up to a multiple of 4. */
  stride: u32;
  isCosine: u32;
  origins: u32;
  /** [slot][stride]: -2 times each centre's value. */
  table: u32;
  squares: u32;
  /** The part of `squares`, each centre's |c|², that comes from one-hot and sparse slots. */
  sparseSquares: u32;
  /** A byte a slot: whether it holds a feature. A one-hot encoder's dropped level does not. */
  isFeature: u32;

  // @inline
  value(slot: usize, centre: u32): f64 {
    return -0.5 * load<f64>(this.table + (slot * this.stride + centre) * 8);
  }
}

/** The current tile. This header starts a stripe's working memory, and its columns follow. */
@unmanaged
export class Tile {
  matrix: Matrix;
  centres: Centres;
  data: u32;
  firstRow: u32;
  rows: u32;

  /** Each row's |x|². */
  // @inline
  get squares(): usize {
    return changetype<usize>(this) + TILE_BYTES;
  }

  /** The factor that normalises each row's sparse values. Its dense numbers are normalised already. */
  // @inline
  get scales(): usize {
    return this.squares + TILE_BYTES;
  }

  /** A column for each centre, with |c|² - 2 x · c. */
  // @inline
  get scores(): usize {
    return this.scales + TILE_BYTES;
  }

  // @inline
  get numbers(): usize {
    return this.scores + this.centres.stride * TILE_BYTES;
  }

  /** A buffer for one row's one-hot and sparse values, as a slot and a value in 16 bytes. */
  // @inline
  get list(): usize {
    return this.numbers + this.matrix.numbers * TILE_BYTES;
  }

  // @inline
  get hasSparse(): bool {
    return this.matrix.categories + this.matrix.sparseParts > 0;
  }

  /** Fills `list`, and returns its end. */
  gatherSparse(row: u32): usize {
    const matrix = this.matrix;
    const scale = load<f64>(this.scales + row * 8);
    const inBlock = this.firstRow + row;
    let end = this.list;
    for (let index: u32 = 0; index < matrix.categories; index++) {
      const slot = load<u32>(matrix.category(this.data, index) + inBlock * 4);
      if (load<u8>(this.centres.isFeature + slot) === 0) continue;
      store<u32>(end, slot);
      store<f64>(end, scale, 8);
      end += 16;
    }
    if (matrix.sparseParts === 0) return end;
    const sparse = matrix.sparse(this.data);
    for (let entry = sparse.start(inBlock); entry < sparse.start(inBlock + 1); entry++, end += 16) {
      store<u32>(end, <u32>sparse.slot(entry));
      store<f64>(end, sparse.value(entry) * scale, 8);
    }
    return end;
  }

  measure(block: u32, firstRow: u32, rows: u32): void {
    const centres = this.centres;
    const columns = this.matrix.numbers;
    this.data = <u32>this.matrix.block(block);
    this.firstRow = firstRow;
    this.rows = rows;
    copyNumbers(this.data, firstRow, columns, centres.origins, this.numbers);
    rowSquares(this.numbers, columns, this.squares);
    if (this.hasSparse) this.addSparseSquares();
    if (centres.isCosine) this.normalise();
    multiplyTile(this.numbers, columns, centres.table, centres.stride, centres.squares, this.scores);
    if (this.hasSparse) this.addSparseScores();
  }

  /** |x|² - 2 x · c + |c|² */
  // @inline
  fastDistance(row: u32, centre: u32): f64 {
    return load<f64>(this.squares + row * 8) + load<f64>(this.scores + centre * TILE_BYTES + row * 8);
  }

  // @inline
  isCancelled(row: u32, distance: f64): bool {
    return distance < CANCELLED * load<f64>(this.squares + row * 8);
  }

  distance(row: u32, centre: u32): f64 {
    const rough = this.fastDistance(row, centre);
    return this.isCancelled(row, rough) ? this.exactDistance(row, centre) : rough;
  }

  /** Exactly 0 for a row that is the centre. */
  private exactDistance(row: u32, centre: u32): f64 {
    const centres = this.centres;
    let sum: f64 = 0;
    for (let column: u32 = 0; column < this.matrix.numbers; column++) {
      const difference =
        load<f64>(this.numbers + column * TILE_BYTES + row * 8) - centres.value(column, centre);
      sum += difference * difference;
    }
    const sparseSquare = load<f64>(centres.sparseSquares + centre * 8);
    let remainder = sparseSquare;
    for (let at = this.list, end = this.gatherSparse(row); at < end; at += 16) {
      const value = centres.value(load<u32>(at), centre);
      const difference = load<f64>(at, 8) - value;
      sum += difference * difference;
      remainder -= value * value;
    }
    if (remainder > 1e-13 * sparseSquare) sum += remainder;
    return centres.isCosine && sum < 1e-24 ? 0 : sum;
  }

  private addSparseSquares(): void {
    for (let row: u32 = 0; row < this.rows; row++) {
      store<f64>(this.scales + row * 8, 1);
      for (let at = this.list, end = this.gatherSparse(row); at < end; at += 16) {
        addTo(this.squares + row * 8, load<f64>(at, 8) * load<f64>(at, 8));
      }
    }
  }

  /** A row of zeros has no direction, and gets the distance NaN. */
  private normalise(): void {
    for (let at: u32 = 0; at < TILE_BYTES; at += 16) {
      const squares = v128.load(this.squares + at);
      const scale = f64x2.div(f64x2.splat(1), f64x2.sqrt(squares));
      v128.store(this.scales + at, scale);
      v128.store(this.squares + at, f64x2.div(squares, squares));
      for (let x = this.numbers + at, end = this.list; x < end; x += TILE_BYTES) {
        v128.store(x, f64x2.mul(v128.load(x), scale));
      }
    }
  }

  private addSparseScores(): void {
    const centres = this.centres;
    const count = centres.count;
    for (let row: u32 = 0; row < this.rows; row++) {
      const scores = this.scores + row * 8;
      for (let at = this.list, end = this.gatherSparse(row); at < end; at += 16) {
        const tableRow = centres.table + load<u32>(at) * centres.stride * 8;
        const value = load<f64>(at, 8);
        for (let centre: u32 = 0; centre < count; centre++) {
          addTo(scores + centre * TILE_BYTES, value * load<f64>(tableRow + centre * 8));
        }
      }
    }
  }
}

export function tileAt(address: usize, matrix: Matrix, centres: Centres): Tile {
  store<Matrix>(address, matrix, offsetof<Tile>("matrix"));
  store<Centres>(address, centres, offsetof<Tile>("centres"));
  return changetype<Tile>(address);
}
