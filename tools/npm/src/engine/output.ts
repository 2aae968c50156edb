// What a program has written and its host has yet to get. It may come a byte at a time.
import type { Output } from "./types";

const PIECE_SIZE = 1 << 9;

export class OutputQueue {
  private pieces: Output[] = [];
  private written = 0;

  /** Only about `limit` of the last bytes are kept. */
  constructor(private readonly limit: number) {}

  add(stream: number, bytes: Uint8Array): void {
    let last = this.pieces.at(-1);
    if (
      last?.stream !== stream ||
      last.bytes.length + bytes.length > last.bytes.buffer.byteLength
    ) {
      const room = new Uint8Array(Math.max(bytes.length, PIECE_SIZE));
      last = { stream, bytes: room.subarray(0, 0), start: this.written };
      this.pieces.push(last);
    }
    const size = last.bytes.length;
    last.bytes = new Uint8Array(last.bytes.buffer, 0, size + bytes.length);
    last.bytes.set(bytes, size);
    this.written += bytes.length;
    if (this.written - (this.pieces[0]?.start ?? 0) > 2 * this.limit) this.trim();
  }

  take(): Output[] {
    return this.pieces.splice(0);
  }

  private trim(): void {
    this.pieces = this.pieces.filter(
      ({ start, bytes }) => start + bytes.length > this.written - this.limit,
    );
  }
}
