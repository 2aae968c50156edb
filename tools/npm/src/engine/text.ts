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

export class EncodedText {
  readonly bytes: Uint8Array;
  /** For each byte. Absent if there is one byte to a unit. */
  private readonly offsets: Uint32Array | undefined;

  constructor(private readonly text: string | Uint8Array) {
    this.bytes = typeof text === "string" ? new TextEncoder().encode(text) : text;
    if (this.bytes.length === text.length) return;
    this.offsets = new Uint32Array(this.bytes.length + 1).fill(text.length);
    let units = 0;
    for (const [index, byte] of this.bytes.entries()) {
      this.offsets[index] = units;
      if (byte >> 6 !== 0b10) units += byte >= 0xf0 ? 2 : 1;
    }
  }

  toUnits(offset: number): number {
    return Math.min(this.offsets?.[offset] ?? offset, this.text.length);
  }

  toBytes(offset: number): number {
    if (!this.offsets) return offset;
    let index = offset;
    while ((this.offsets[index] ?? offset) < offset) index++;
    return index;
  }

  /** From a value for each byte to one for each unit. */
  spread(values: Uint8Array): Uint8Array {
    if (!this.offsets) return values;
    const spread = new Uint8Array(this.text.length);
    for (const [index, value] of values.entries())
      spread.fill(value, this.toUnits(index), this.toUnits(index + 1));
    return spread;
  }
}
