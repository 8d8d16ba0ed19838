const MAX_BYTES_PER_CHARACTER = 3;

/** A buffer that is reused between writes, and grows when it has to. */
export class ReusableBuffer {
  bytes = Buffer.alloc(0);
  length = 0;

  makeRoom(more: number): void {
    const needed = this.length + more;
    if (needed > this.bytes.length) this.bytes = Buffer.concat([this.bytes], needed * 2);
  }

  write(text: string): void {
    this.makeRoom(text.length * MAX_BYTES_PER_CHARACTER);
    this.length += this.bytes.write(text, this.length);
  }

  /** A copy of what was written since the last call. */
  take(): Buffer {
    const written = Buffer.from(this.bytes.subarray(0, this.length));
    this.length = 0;
    return written;
  }
}
