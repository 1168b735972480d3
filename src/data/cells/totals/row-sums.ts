/** The figures of one column over some rows. */
export class Tally {
  sum = 0;
  /** The sum of their absolute values. */
  size = 0;
  count = 0;
  /** The figures that are not zero. */
  terms = 0;
  least = Infinity;
  most = -Infinity;
  /** The finest unit among them. */
  unit = Infinity;
  last = NaN;
  beforeLast = NaN;

  add(value: number, unit: number): void {
    this.sum += value;
    this.size += Math.abs(value);
    this.count++;
    if (value !== 0) this.terms++;
    if (value < this.least) this.least = value;
    if (value > this.most) this.most = value;
    if (unit < this.unit) this.unit = unit;
    this.beforeLast = this.last;
    this.last = value;
  }

  addAll(other: Tally): void {
    if (other.count === 0) return;
    this.sum += other.sum;
    this.size += other.size;
    this.count += other.count;
    this.terms += other.terms;
    this.least = Math.min(this.least, other.least);
    this.most = Math.max(this.most, other.most);
    this.unit = Math.min(this.unit, other.unit);
    this.beforeLast = other.count > 1 ? other.beforeLast : this.last;
    this.last = other.last;
  }
}

export interface Figures {
  values: readonly number[];
  units: readonly number[];
}

/** The sums of a range of rows, which a total may equal. */
export class RowSums {
  rows = 0;
  readonly tallies: Tally[];

  constructor(columns: number) {
    this.tallies = Array.from({ length: columns }, () => new Tally());
  }

  add(more: Figures | RowSums): this {
    const { tallies } = this;
    if (more instanceof RowSums) {
      this.rows += more.rows;
      for (let at = 0; at < tallies.length; at++) tallies[at].addAll(more.tallies[at]);
      return this;
    }
    this.rows++;
    const { values, units } = more;
    for (let at = 0; at < tallies.length; at++)
      if (!Number.isNaN(values[at])) tallies[at].add(values[at], units[at]);
    return this;
  }
}
