// A source as the C side has it, in UTF-8, and the way between its offsets and the editor's.

export function join(pieces: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(pieces.reduce((size, piece) => size + piece.length, 0));
  let end = 0;
  for (const piece of pieces) {
    whole.set(piece, end);
    end += piece.length;
  }
  return whole;
}

/** For each byte, the offset of its character in UTF-16. */
function countUnits(bytes: Uint8Array, length: number): Uint32Array {
  const offsets = new Uint32Array(bytes.length + 1).fill(length);
  for (let index = 0, units = 0; index < bytes.length; index++) {
    const byte = bytes[index] ?? 0;
    offsets[index] = units;
    if (byte >> 6 !== 0b10) units += byte >= 0xf0 ? 2 : 1;
  }
  return offsets;
}

export class EncodedText {
  readonly bytes: Uint8Array;
  private counted: Uint32Array | undefined;

  constructor(private readonly text: string | Uint8Array) {
    this.bytes = typeof text === "string" ? new TextEncoder().encode(text) : text;
  }

  /** Absent if there is one byte to a unit. */
  private get offsets(): Uint32Array | undefined {
    if (this.bytes.length !== this.text.length)
      this.counted ??= countUnits(this.bytes, this.text.length);
    return this.counted;
  }

  toUnits(offset: number): number {
    return Math.min(this.offsets?.[offset] ?? offset, this.text.length);
  }

  toBytes(offset: number): number {
    const { offsets } = this;
    if (!offsets) return offset;
    let index = offset;
    while ((offsets[index] ?? offset) < offset) index++;
    return index;
  }

  /** From a value for each byte to one for each unit. */
  spread(values: Uint8Array): Uint8Array {
    if (!this.offsets) return values;
    const spread = new Uint8Array(this.text.length);
    for (let index = 0; index < values.length; index++)
      for (let unit = this.toUnits(index); unit < this.toUnits(index + 1); unit++)
        spread[unit] = values[index] ?? 0;
    return spread;
  }
}
