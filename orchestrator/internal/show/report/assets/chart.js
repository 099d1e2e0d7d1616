// Line and bar charts, redrawn to fit their width. The axes come worked out from figures.go.

/** @typedef {{at: number, label: string}} Tick */
/** @typedef {{min: number, max: number, ticks: Tick[]}} Axis */
/** @typedef {[x: number, y: number | null, low?: number, high?: number]} Point */
/** @typedef {{name: string, style: number, reference: boolean, points: Point[]}} Series */
/**
 * @typedef {{stem: string, title: string, note: string, xLabel: string, yLabel: string, bars: boolean,
 *   x: Axis, y: Axis, series: Series[], markers: Tick[]}} Figure
 */

const PLOT = {left: 44, right: 14, top: 38, height: 170, letter: 6.6, line: 14};

class Chart {
  /** @param {Figure} figure */
  constructor(figure) {
    this.figure = figure;
    this.width = 0;
    this.cursorAt = NaN;
    /**
     * Called with the x that was clicked.
     * @type {(x: number) => void}
     */
    this.onPick = () => {};
    this.cursor = svg('line', {class: 'cursor', y1: PLOT.top, y2: PLOT.top + PLOT.height, visibility: 'hidden'});
    this.canvas = svg('svg', {role: 'img', 'aria-label': `${figure.title}: ${figure.yLabel} by ${figure.xLabel}`});
    this.tip = html('div', {class: 'tip', hidden: ''});
    const plot = html('div', {class: 'plot'}, this.canvas, this.tip);
    const legend = figure.series.filter(s => s.name).map(s => html('li', {}, this.swatch(s), s.name));
    this.element = html('figure', {class: 'chart', id: `chart-${figure.stem}`},
      html('h2', {}, figure.title), html('p', {class: 'note'}, figure.note), html('ul', {class: 'legend'}, ...legend), plot);

    this.canvas.addEventListener('pointermove', event => this.explain(this.valueAt(event)));
    this.canvas.addEventListener('pointerleave', () => { this.tip.hidden = true; });
    this.canvas.addEventListener('click', event => this.onPick(this.valueAt(event)));
  }

  /** @param {number} value */
  x(value) {
    const {min, max} = this.figure.x;
    return PLOT.left + clamp((value - min) / (max - min), 0, 1) * (this.width - PLOT.left - PLOT.right);
  }

  /** @param {number} value */
  y(value) {
    const {min, max} = this.figure.y;
    return PLOT.top + (1 - clamp((value - min) / (max - min), 0, 1)) * PLOT.height;
  }

  /** @param {MouseEvent} event */
  valueAt(event) {
    const {min, max} = this.figure.x;
    const offset = event.clientX - this.canvas.getBoundingClientRect().left - PLOT.left;
    return min + clamp(offset / (this.width - PLOT.left - PLOT.right), 0, 1) * (max - min);
  }

  /** @param {Series} series */
  swatch({style, reference}) {
    const kind = reference ? ' reference' : '';
    if (this.figure.bars) return swatch(colourOf(style), svg('path', {class: 'symbol' + kind, d: 'M12,2h12v10h-12z'}));
    return swatch(colourOf(style),
      svg('path', {class: 'curve' + kind, d: 'M0,7h26'}), svg('path', {class: 'symbol' + kind, d: symbolPath(style, 13, 7, 3.2)}));
  }

  /** Draws the chart, if its width has changed. */
  fit() {
    const width = this.canvas.getBoundingClientRect().width;
    if (width === this.width) return;
    this.width = width;
    const series = this.figure.series.map((s, i) =>
      svg('g', {style: `color:${colourOf(s.style)}`}, ...(this.figure.bars ? this.bars(s, i) : this.curve(s))));
    this.canvas.replaceChildren(...this.axes(), ...this.markers(), ...series, this.cursor);
    this.showCursor(this.cursorAt);
  }

  axes() {
    const {x, y, xLabel, yLabel} = this.figure;
    const bottom = PLOT.top + PLOT.height, right = this.width - PLOT.right;
    const parts = [svg('text', {x: 0, y: 14}, yLabel)];
    for (const {at, label} of y.ticks) {
      parts.push(svg('line', {class: at === 0 ? 'base' : 'grid', x1: PLOT.left, x2: right, y1: this.y(at), y2: this.y(at)}),
        svg('text', {x: PLOT.left - 6, y: this.y(at) + 4, 'text-anchor': 'end'}, label));
    }
    const room = (right - PLOT.left) / x.ticks.length, every = Math.ceil(32 / room);
    let rows = 1;
    x.ticks.forEach(({at, label}, i) => {
      if (i % every) return;
      const lines = wrapLabel(label, Math.floor(room * every / PLOT.letter));
      rows = Math.max(rows, lines.length);
      parts.push(svg('line', {class: 'base', x1: this.x(at), x2: this.x(at), y1: bottom, y2: bottom + 4}),
        ...lines.map((line, row) => svg('text', {x: this.x(at), y: bottom + 17 + row * PLOT.line, 'text-anchor': 'middle'}, line)));
    });
    const height = bottom + 24 + rows * PLOT.line;
    this.canvas.setAttribute('height', String(height));
    return [...parts, svg('text', {x: (PLOT.left + right) / 2, y: height - 4, 'text-anchor': 'middle'}, xLabel)];
  }

  /** Each marker's line, and its number, moved a little to the right where that clears the one before. */
  markers() {
    let last = -Infinity;
    return this.figure.markers.map(({at, label}, i) => {
      const x = this.x(at);
      const line = svg('line', {class: 'marker', x1: x, x2: x, y1: PLOT.top - 4, y2: PLOT.top + PLOT.height});
      if (last - x > 8) return line;
      last = Math.max(x, last + 16);
      return svg('g', {}, svg('title', {}, label), line, svg('circle', {class: 'badge', cx: last, cy: PLOT.top - 11, r: 7.5}),
        svg('text', {x: last, y: PLOT.top - 7.5, 'text-anchor': 'middle'}, String(i + 1)));
    });
  }

  /** @param {Series} series */
  curve({points, style, reference}) {
    const kind = reference ? ' reference' : '';
    const every = points.length > 24 ? Math.floor(points.length / 6) : 1;
    const marked = every === 1 || this.figure.series.length > 1;
    const known = (/** @type {number} */ i) => (points[i]?.[1] ?? null) !== null;
    let line = '', symbols = '', whiskers = '';
    points.forEach((point, i) => {
      if (point[1] === null) return;
      const x = this.x(point[0]), y = this.y(point[1]);
      line += `${known(i - 1) ? 'L' : 'M'}${x.toFixed(1)},${y.toFixed(1)}`;
      whiskers += this.whisker(x, point);
      const alone = !known(i - 1) && !known(i + 1);
      if (alone || (marked && (i + Math.floor(style * every / 5)) % every === 0)) symbols += symbolPath(style, x, y, 3.2);
    });
    return [svg('path', {class: 'curve' + kind, d: line}), svg('path', {class: 'whisker', style: 'stroke:currentColor', d: whiskers}),
      svg('path', {class: 'symbol' + kind, d: symbols})];
  }

  /**
   * @param {Series} series
   * @param {number} index
   */
  bars({points, reference}, index) {
    const count = this.figure.series.length, slot = Math.min(0.8 / count, 0.4);
    return points.flatMap(point => {
      const [category, value, , high] = point;
      if (value === null) return [];
      const centre = category + (index - (count - 1) / 2) * slot, x = this.x(centre);
      const half = Math.min(this.x(centre + 0.42 * slot) - x, 36), text = formatNumber(value);
      const fits = text.length * PLOT.letter < this.x(centre + slot / 2) - this.x(centre - slot / 2) + (count === 1 ? 2 * half : 2);
      return [
        svg('path', {class: `symbol${reference ? ' reference' : ''}`, d: `M${x - half},${this.y(0)}V${this.y(value)}h${2 * half}V${this.y(0)}z`}),
        svg('path', {class: 'whisker', d: this.whisker(x, point)}),
        svg('text', {x, y: this.y(Math.max(high ?? value, 0)) - 5, 'text-anchor': 'middle'}, fits ? text : ''),
      ];
    });
  }

  /**
   * @param {number} x
   * @param {Point} point
   */
  whisker(x, [, , low, high]) {
    if (low === undefined || high === undefined) return '';
    return `M${x - 4},${this.y(low)}h8m-4,0V${this.y(high)}m-4,0h8`;
  }

  /**
   * Shows the values nearest to x.
   * @param {number} x
   */
  explain(x) {
    const {series, bars, markers, xLabel} = this.figure;
    const all = series.flatMap(s => s.points.map(point => point[0]));
    if (!all.length) return;
    const at = all.reduce((best, next) => Math.abs(next - x) < Math.abs(best - x) ? next : best);
    const rows = series.flatMap(s => s.points.filter(point => point[0] === at).map(([, value, low, high]) => {
      const interval = low === undefined || high === undefined ? '' : ` (${formatNumber(low)} to ${formatNumber(high)})`;
      return html('div', {}, this.swatch(s), s.name && `${s.name}: `, value === null ? 'no value' : formatNumber(value) + interval);
    }));
    const near = markers.filter(m => Math.abs(this.x(m.at) - this.x(x)) < 8).slice(0, 4).map(m => html('div', {}, m.label));
    this.tip.replaceChildren(html('b', {}, bars ? this.figure.x.ticks[at].label : `${xLabel}: ${at}`), ...rows, ...near);
    const left = this.x(at), flip = left > this.width / 2;
    this.tip.style.cssText = `top:${PLOT.top}px;${flip ? `right:${this.width - left + 12}` : `left:${left + 12}`}px`;
    this.tip.hidden = false;
  }

  /**
   * Marks the time that the map shows.
   * @param {number} at
   */
  showCursor(at) {
    this.cursorAt = at;
    if (!Number.isNaN(at)) furnish(this.cursor, {x1: this.x(at), x2: this.x(at), visibility: 'visible'}, []);
  }
}

/**
 * Breaks a label into at most three lines of some letters each.
 * @type {(label: string, letters: number) => string[]}
 */
function wrapLabel(label, letters) {
  const lines = label.match(new RegExp(`\\S.{0,${letters - 1}}(?=\\s|$)|\\S.{0,${letters - 1}}`, 'gu')) ?? [];
  return lines.length > 3 ? [lines[0] ?? '', lines[1], lines[2].slice(0, letters - 1) + '…'] : [...lines];
}

/** Draws the page's figures and keeps them fitted. */
function showCharts() {
  const charts = /** @type {Figure[]} */ (JSON.parse(byId('figures').textContent ?? '')).map(figure => new Chart(figure));
  if (!charts.length) return charts;
  const {markers} = charts[0].figure, listed = markers.slice(0, 8);
  const key = listed.map(({label}, i) => html('li', {}, html('b', {}, String(i + 1)), label));
  if (markers.length > listed.length) key.push(html('li', {}, 'and more, under Events'));
  if (key.length) byId('charts').before(html('ul', {class: 'legend events'}, html('li', {}, 'Events in the charts:'), ...key));
  byId('charts').append(...charts.map(chart => chart.element));
  const fit = () => charts.forEach(chart => chart.fit());
  fit();
  new ResizeObserver(() => requestAnimationFrame(fit)).observe(byId('charts'));
  return charts;
}
