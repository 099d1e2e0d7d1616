// Reads the Tracks of package timeline, whose comments give the format and the meaning of keys and values.

/** @typedef {{stride: number, every: number, count: number, data: string}} PackedTracks */

class Tracks {
  /**
   * @param {PackedTracks} packed
   * @param {number} lastFrame
   */
  static async unpack(packed, lastFrame) {
    const text = atob(packed.data), zipped = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) zipped[i] = text.charCodeAt(i);
    const stream = new Blob([zipped]).stream().pipeThrough(new DecompressionStream('gzip'));
    return new Tracks(packed, lastFrame, new Uint8Array(await new Response(stream).arrayBuffer()));
  }

  /**
   * @param {PackedTracks} packed
   * @param {number} lastFrame
   * @param {Uint8Array} bytes
   */
  constructor({stride, every, count}, lastFrame, bytes) {
    this.stride = stride;
    this.every = every;
    this.lastFrame = lastFrame;
    this.numbers = new Int32Array(bytes.length);
    for (let i = 0, n = 0, shift = 0; i < bytes.length; i++) {
      this.numbers[n] |= (bytes[i] & 127) << shift;
      if (bytes[i] < 128) { n++; shift = 0; } else shift += 7;
    }
    /** Where each track begins in numbers. */
    this.starts = new Int32Array(count);
    for (let track = 0, at = 0; track < count; track++) {
      this.starts[track] = at;
      at += 1 + 3 * this.numbers[at];
    }
  }

  /**
   * The kept frame that is nearest to a frame.
   * @param {number} frame
   */
  nearest(frame) {
    const before = Math.floor(frame / this.stride) * this.stride, after = Math.min(before + this.stride, this.lastFrame);
    return frame - before < after - frame ? before : after;
  }

  /**
   * Visits each key of a track that is not zero in a frame, in ascending order.
   * @param {number} track
   * @param {number} frame
   * @param {(key: number, value: number) => void} visit
   */
  each(track, frame, visit) {
    const numbers = this.numbers, first = this.starts[track] + 1, count = numbers[first - 1];
    let key = 0, value = 0;
    for (let i = first; i < first + count; i++) {
      if (numbers[i] > 0) {
        if (value) visit(key, value);
        key += numbers[i];
        value = 0;
      }
      if (numbers[i + count] <= frame) value = numbers[i + 2 * count];
    }
    if (value) visit(key, value);
  }
}
