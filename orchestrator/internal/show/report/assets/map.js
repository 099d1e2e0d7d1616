// Draws one moment of a run on the canvas.

/**
 * What the reader has chosen to see. The node and the level of clusters are -1 for none, and the flow's pair is -1 for all.
 * @typedef {{time: number, node: number, flow: Flow | null, pair: number, clusters: number, hiddenRadios: Set<number>}} View
 */

/** A link that loses at least this share of frames, in percent, is drawn dashed. */
const POOR_LINK = 30;

class MapPainter {
  /**
   * @param {Replay} replay
   * @param {Viewport} viewport
   * @param {View} view
   */
  constructor(replay, viewport, view) {
    this.replay = replay;
    this.viewport = viewport;
    this.view = view;
    this.pen = viewport.begin();
    this.moment = replay.momentAt(view.time);
    this.paths = view.flow ? replay.pathsAt(view.flow, view.time).filter((_, i) => view.pair < 0 || i === view.pair) : [];
    this.pixels = viewport.project(replay.positionsAt(view.time));
    this.styles = getComputedStyle(viewport.canvas);
    this.radius = clamp(replay.usualSpacing * viewport.scale / 4, clamp(30 / Math.sqrt(replay.count), 1.2, 4), 6);
    this.heads = new Set(this.moment.heads.get(view.clusters));
    this.heads.delete(-1);
  }

  paint() {
    this.pen.lineJoin = this.pen.lineCap = 'round';
    this.clusters();
    this.links();
    this.ranges();
    this.flow();
    this.nodes();
    this.labels();
    this.scaleBar();
    return this;
  }

  /** @param {string | number} name a variable of the style sheet, or the number of a series */
  colour(name) { return this.styles.getPropertyValue(typeof name === 'number' ? `--c${name % COLOURS}` : `--${name}`); }

  /** @type {(node: number) => [number, number]} */
  at = node => [this.pixels[2 * node], this.pixels[2 * node + 1]];

  /** @param {number} node */
  size(node) { return this.radius * (1 + 0.2 * this.replay.nodeStyle[node]); }

  /**
   * The node under a pixel, or -1.
   * @type {(x: number, y: number) => number}
   */
  pick = (x, y) => {
    let best = -1, nearest = 18;
    for (let node = 0; node < this.replay.count; node++) {
      const distance = Math.hypot(this.pixels[2 * node] - x, this.pixels[2 * node + 1] - y);
      if (distance < nearest) [best, nearest] = [node, distance];
    }
    return best;
  };

  /**
   * @param {Path2D} path
   * @param {string | number} colour
   * @param {number} width
   * @param {number[]} dashes
   */
  stroke(path, colour, width, alpha = 1, dashes = []) {
    Object.assign(this.pen, {strokeStyle: this.colour(colour), lineWidth: width, globalAlpha: alpha});
    this.pen.setLineDash(dashes);
    this.pen.stroke(path);
  }

  /**
   * @param {Path2D} path
   * @param {string | number} colour
   */
  fill(path, colour, alpha = 1) {
    Object.assign(this.pen, {fillStyle: this.colour(colour), globalAlpha: alpha});
    this.pen.fill(path);
  }

  /** Outlines each head with its members. */
  clusters() {
    /** @type {Map<number, [number, number][]>} */
    const groups = new Map();
    this.moment.heads.get(this.view.clusters)?.forEach((head, node) => {
      if (head < 0 || this.moment.stopped[node]) return;
      if (!groups.has(head)) groups.set(head, [this.at(head)]);
      groups.get(head)?.push(this.at(node));
    });
    const chosen = this.moment.heads.get(this.view.clusters)?.[this.view.node];
    for (const [head, points] of groups) {
      const outline = roundedHull(points, 2 * this.radius + 3);
      this.fill(outline, 'soft', head === chosen ? 0.22 : 0.09);
      this.stroke(outline, 'soft', 1, 0.55);
    }
  }

  links() {
    const {radioStyle, levels} = this.replay;
    const sound = levels.map(() => new Path2D()), poor = levels.map(() => new Path2D()), own = levels.map(() => new Path2D());
    for (const {a, b, radio, out, back} of this.moment.links) {
      if (this.view.hiddenRadios.has(radio)) continue;
      const paths = a === this.view.node || b === this.view.node ? own : Math.max(out ?? 100, back ?? 100) >= POOR_LINK ? poor : sound;
      paths[radioStyle[radio]].moveTo(...this.at(a));
      paths[radioStyle[radio]].lineTo(...this.at(b));
    }
    const crowd = this.moment.links.length / this.viewport.zoom, alpha = clamp(11 / Math.sqrt(crowd), 0.25, 0.65);
    this.pen.lineCap = 'butt';
    levels.forEach((_, style) => {
      // Lines of one pixel take a much faster way through the browser.
      const width = crowd > 1500 ? 1 / window.devicePixelRatio : 1 + 0.6 * style;
      const strength = Math.min(alpha * (crowd > 1500 ? window.devicePixelRatio : 1) + 0.1 * style, 0.8);
      this.stroke(sound[style], style, width, strength);
      this.stroke(poor[style], style, width, strength, [3, 4]);
      this.stroke(own[style], style, 2.2);
    });
    this.pen.lineCap = 'round';
  }

  /** Shows how far each radio of the chosen node reaches. */
  ranges() {
    const {timeline, portsOf, radioStyle} = this.replay, {node} = this.view;
    if (node < 0 || timeline.nodes[node].laidOut) return;
    for (const {radio} of portsOf[node]) {
      const circle = new Path2D();
      circle.arc(...this.at(node), timeline.radios[radio].range / timeline.unit * this.viewport.scale, 0, 2 * Math.PI);
      this.stroke(circle, radioStyle[radio], 1.2, 0.9, [1, 5]);
    }
  }

  flow() {
    const line = new Path2D(), broken = new Path2D(), arrows = new Path2D(), missing = new Path2D();
    for (const {nodes, arrives, to} of this.paths) {
      nodes.slice(1).forEach((node, i) => {
        const [x0, y0] = this.at(nodes[i]), [x1, y1] = this.at(node);
        (arrives ? line : broken).addPath(new Path2D(`M${x0},${y0}L${x1},${y1}`));
        if (Math.hypot(x1 - x0, y1 - y0) < 34) return;
        const turn = new DOMMatrix().translate((x0 + x1) / 2, (y0 + y1) / 2).rotateFromVector(x1 - x0, y1 - y0);
        arrows.addPath(new Path2D('M7,0L-5,5.5V-5.5z'), turn);
      });
      if (!arrives) missing.addPath(new Path2D(`M${this.at(nodes[nodes.length - 1])}L${this.at(to)}`));
    }
    const width = this.paths.length > 3 ? 2 : 3;
    this.stroke(line, 'card', width + 3, 0.8);
    this.stroke(line, 'ink', width);
    this.stroke(broken, 'ink', width, 0.6);
    this.stroke(missing, 'ink', 1.5, 0.7, [1, 6]);
    this.fill(arrows, 'ink');
  }

  nodes() {
    const {count, nodeStyle, levels} = this.replay;
    const shapes = levels.map(() => '');
    let stopped = '', crosses = '', rings = '';
    for (let node = 0; node < count; node++) {
      const [x, y] = this.at(node), size = this.size(node);
      if (!this.viewport.shows(x, y)) continue;
      const shape = symbolPath(nodeStyle[node], Math.round(10 * x) / 10, Math.round(10 * y) / 10, size);
      if (this.moment.stopped[node]) {
        const arm = size + 2;
        stopped += shape;
        crosses += `M${x - arm},${y - arm}l${2 * arm},${2 * arm}m0,${-2 * arm}l${-2 * arm},${2 * arm}`;
        continue;
      }
      shapes[nodeStyle[node]] += shape;
      if (this.heads.has(node)) rings += symbolPath(0, x, y, 1.45 * size + this.radius / 3 + 0.5);
    }
    shapes.forEach((shape, style) => {
      const path = new Path2D(shape);
      if (this.radius > 3) this.stroke(path, 'card', 2.5);
      this.fill(path, style);
    });
    this.fill(new Path2D(stopped), 'card');
    this.stroke(new Path2D(stopped), 'soft', 1.2);
    this.stroke(new Path2D(crosses), 'ink', 1.6);
    this.stroke(new Path2D(rings), 'ink', 1.4);
    if (this.view.node >= 0) {
      this.stroke(new Path2D(symbolPath(0, ...this.at(this.view.node), 1.45 * this.size(this.view.node) + 7)), 'c4', 4);
    }
  }

  /** Names as many nodes as there is room for, the most important first. */
  labels() {
    const {pen, viewport, replay} = this, height = 14;
    const visible = Array.from({length: replay.count}, (_, node) => node).filter(node => viewport.shows(...this.at(node)));
    const roomy = viewport.width * viewport.height / visible.length > 2500 && replay.usualSpacing * viewport.scale > 18;
    const strong = new Set([this.view.node, ...(this.paths.length > 3 ? [] : this.paths).flatMap(path => [path.from, path.to])]);
    const others = [...(this.heads.size <= 12 ? this.heads : []), ...(roomy ? visible : [])];
    const taken = (visible.length <= 300 ? visible : []).map(node => {
      const [x, y] = this.at(node), size = this.size(node);
      return [x - size, y - size, x + size, y + size];
    });
    const onPath = this.paths.slice(0, 3).flatMap(({nodes}) => nodes.slice(1).flatMap((node, i) => [0.1, 0.3, 0.5, 0.7, 0.9].map(share => {
      const [x, y] = this.at(node).map((end, axis) => end + (this.at(nodes[i])[axis] - end) * share);
      return [x - 1, y - 1, x + 1, y + 1];
    })));
    /** @type {(obstacles: number[][]) => (box: number[]) => boolean} */
    const clearOf = obstacles => b => !obstacles.some(t => b[0] < t[2] && t[0] < b[2] && b[1] < t[3] && t[1] < b[3]);
    Object.assign(pen, {globalAlpha: 1, lineWidth: 3.5, strokeStyle: this.colour('card'), fillStyle: this.colour('ink'), textBaseline: 'middle'});
    pen.setLineDash([]);
    for (const node of [...new Set([...strong, ...others])].slice(0, 200)) {
      if (node < 0) continue;
      const name = replay.name(node), text = name.length > 26 ? name.slice(0, 25) + '…' : name;
      pen.font = `${strong.has(node) ? '600 ' : ''}12px ${this.styles.fontFamily}`;
      const [x, y] = this.at(node), width = pen.measureText(text).width;
      const gap = this.heads.has(node) || node === this.view.node ? 1.45 * this.size(node) + 7 : this.size(node) + 4;
      const boxes = [[x + gap, y], [x - gap - width, y], [x - width / 2, y - gap - 6], [x - width / 2, y + gap + 6]]
        .map(([left, middle]) => [left, middle - height / 2, left + width, middle + height / 2])
        .filter(([left, top, right, bottom]) => left > 0 && top > 0 && right < viewport.width && bottom < viewport.height);
      const free = boxes.filter(clearOf(taken)), choices = free.length || !strong.has(node) ? free : boxes;
      const box = choices.find(clearOf(onPath)) ?? choices[0];
      if (!box) continue;
      taken.push(box);
      pen.strokeText(text, box[0], box[1] + height / 2);
      pen.fillText(text, box[0], box[1] + height / 2);
    }
  }

  scaleBar() {
    const {unit} = this.replay.timeline, {scale, height} = this.viewport;
    if (!unit) return;
    const most = 110 * unit / scale, power = 10 ** Math.floor(Math.log10(most));
    const metres = power * ([5, 2].find(m => m * power <= most) ?? 1), length = metres / unit * scale;
    this.stroke(new Path2D(`M10,${height - 14}v5h${length}v-5`), 'soft', 1.2);
    Object.assign(this.pen, {fillStyle: this.colour('soft'), font: `12px ${this.styles.fontFamily}`});
    this.pen.fillText(metres >= 1000 ? `${formatNumber(metres / 1000)} km` : `${formatNumber(metres)} m`, 16 + length, height - 11);
  }
}

/**
 * The convex hull of some points, grown by a margin.
 * @param {[number, number][]} points
 * @param {number} margin
 */
function roundedHull(points, margin) {
  points.sort((p, q) => p[0] - q[0] || p[1] - q[1]);
  const chain = (/** @type {[number, number][]} */ sorted) => {
    /** @type {[number, number][]} */
    const kept = [];
    for (const p of sorted) {
      while (kept.length > 1) {
        const [a, b] = kept.slice(-2);
        if ((b[0] - a[0]) * (p[1] - a[1]) > (b[1] - a[1]) * (p[0] - a[0])) break;
        kept.pop();
      }
      kept.push(p);
    }
    return kept.slice(0, -1);
  };
  const hull = [...chain(points), ...chain([...points].reverse())];
  if (hull.every(p => p[0] === points[0][0] && p[1] === points[0][1])) return new Path2D(symbolPath(0, ...points[0], margin));
  const outline = new Path2D();
  hull.forEach((p, i) => {
    const before = hull[(i + hull.length - 1) % hull.length], after = hull[(i + 1) % hull.length];
    outline.arc(...p, margin, Math.atan2(before[0] - p[0], p[1] - before[1]), Math.atan2(p[0] - after[0], after[1] - p[1]));
  });
  outline.closePath();
  return outline;
}
