/** A number for each of `size` places, with a list of those that are set, so that no pass need visit all of them. */
export class Tally {
  readonly values: Float32Array;
  private readonly places: Int32Array;
  private count = 0;

  constructor(size: number) {
    this.values = new Float32Array(size);
    this.places = new Int32Array(size);
  }

  /** `amount` must be more than 0. */
  add(place: number, amount: number): void {
    if (this.values[place] === 0) this.places[this.count++] = place;
    (this.values[place] as number) += amount;
  }

  /** The places that are set, in the order in which they were. */
  filled = () => this.places.subarray(0, this.count);

  clear(): void {
    for (let i = 0; i < this.count; i++) this.values[this.places[i] as number] = 0;
    this.count = 0;
  }
}
