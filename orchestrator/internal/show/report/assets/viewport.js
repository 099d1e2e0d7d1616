// Which part of the map a canvas shows, and the dragging and zooming that change it.

const MAP_MARGIN = 40;

class Viewport {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {number[]} extent the width and height of the whole map, in its own units
   * @param {() => void} onChange
   * @param {(x: number, y: number) => void} onTap called for a click that was no drag, in pixels
   */
  constructor(canvas, extent, onChange, onTap) {
    this.canvas = canvas;
    this.extent = extent;
    this.onChange = onChange;
    this.zoom = 1;
    this.centre = extent.map(size => size / 2);
    this.width = this.height = this.scale = 1;

    let dragged = 0;
    let last = [0, 0];
    canvas.addEventListener('pointerdown', event => { dragged = 0; last = [event.clientX, event.clientY]; });
    canvas.addEventListener('pointermove', event => {
      if (!event.buttons) return;
      const dx = event.clientX - last[0], dy = event.clientY - last[1];
      last = [event.clientX, event.clientY];
      dragged += Math.hypot(dx, dy);
      if (this.zoom > 1) this.moveTo(this.centre[0] - dx / this.scale, this.centre[1] + dy / this.scale);
    });
    canvas.addEventListener('click', event => { if (dragged < 6) onTap(event.offsetX, event.offsetY); });
    canvas.addEventListener('dblclick', event => this.magnify(2, event.offsetX, event.offsetY));
    // A plain wheel keeps scrolling the page. A pinch on a touchpad arrives as a wheel with the control key.
    canvas.addEventListener('wheel', event => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.magnify(Math.exp(-clamp(event.deltaY, -40, 40) / 100), event.offsetX, event.offsetY);
    }, {passive: false});
  }

  /** Takes the canvas's present size, and returns its context, cleared and measured in CSS pixels. */
  begin() {
    const {canvas} = this, ratio = window.devicePixelRatio;
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    const width = Math.round(this.width * ratio), height = Math.round(this.height * ratio);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, {width, height});
    this.scale = this.zoom * Math.min((this.width - 2 * Math.min(MAP_MARGIN, this.width / 16)) / this.extent[0], (this.height - 2 * MAP_MARGIN) / this.extent[1]);
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    context.clearRect(0, 0, this.width, this.height);
    return context;
  }

  /**
   * Turns pairs of x and y on the map, where y points up, into pixels.
   * @param {Float32Array} positions
   */
  project(positions) {
    return positions.map((value, i) => i % 2
      ? this.height / 2 - (value - this.centre[1]) * this.scale
      : this.width / 2 + (value - this.centre[0]) * this.scale);
  }

  /** @type {(x: number, y: number) => boolean} */
  shows = (x, y) => x > -20 && y > -20 && x < this.width + 20 && y < this.height + 20;

  /**
   * @param {number} x
   * @param {number} y
   */
  moveTo(x, y) {
    this.centre = [x, y].map((value, i) => this.zoom > 1 ? clamp(value, 0, this.extent[i]) : this.extent[i] / 2);
    this.canvas.classList.toggle('zoomed', this.zoom > 1);
    this.onChange();
  }

  /**
   * Zooms about a pixel. A factor of zero shows the whole map.
   * @param {number} factor
   */
  magnify(factor, x = this.width / 2, y = this.height / 2) {
    const zoom = clamp(this.zoom * factor, 1, 64), shift = (1 - this.zoom / zoom) / this.scale;
    this.scale *= zoom / this.zoom;
    this.zoom = zoom;
    this.moveTo(this.centre[0] + (x - this.width / 2) * shift, this.centre[1] - (y - this.height / 2) * shift);
  }
}
