// The controls of the map: play, the time slider, and the choice of flow, clusters, radios and node.

class Player {
  /**
   * @param {Replay} replay
   * @param {Chart[]} charts
   */
  constructor(replay, charts) {
    const {timeline} = replay;
    this.replay = replay;
    this.charts = charts;
    /** @type {View} */
    this.view = {
      time: Math.min(timeline.warmup, timeline.end), node: -1, flow: null, pair: 0,
      clusters: replay.headLevels()[0] ?? -1, hiddenRadios: new Set(),
    };
    this.playing = false;
    this.requested = false;
    this.lastTick = 0;
    this.slider = /** @type {HTMLInputElement} */ (byId('time'));
    this.speed = /** @type {HTMLSelectElement} */ (byId('speed'));
    this.panel = new Panel(replay, this.view);

    const canvas = /** @type {HTMLCanvasElement} */ (byId('map')), extent = replay.extent();
    canvas.style.setProperty('--shape', String(clamp(extent[0] / extent[1], 0.9, 3)));
    this.viewport = new Viewport(canvas, extent, () => this.redraw(), (x, y) => this.choose(this.painted.pick(x, y)));
    this.bindTime();
    this.bindChoices();
    this.bindLegend();
    byId('replay').hidden = false;
    this.painted = this.paint();

    canvas.addEventListener('pointermove', event => {
      const node = this.painted.pick(event.offsetX, event.offsetY);
      canvas.title = node < 0 ? '' : replay.name(node);
      canvas.style.cursor = node < 0 ? '' : 'pointer';
    });
    new ResizeObserver(() => this.redraw()).observe(canvas);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.redraw());
  }

  bindTime() {
    const {end, lastFrame, events} = this.replay.timeline;
    this.slider.max = String(lastFrame);
    this.slider.addEventListener('input', () => this.seek(this.replay.timeOf(this.slider.valueAsNumber)));
    byId('play').addEventListener('click', () => this.play(!this.playing));
    // At the speed that is chosen to begin with, a run takes about half a minute.
    const usual = [1, 2, 5].flatMap(m => [m, 10 * m, 100 * m, 1000 * m]).filter(s => s <= end / 20).reduce((a, b) => Math.max(a, b), 1);
    for (const speed of new Set([0.2, 1, usual, 5 * usual])) this.speed.add(new Option(`${speed}×`, String(speed), false, speed === usual));
    byId('event-marks').append(...events.slice(0, 200).map(({at, text}) =>
      html('i', {style: `left:${100 * at / (end || 1)}%`, title: `${formatTime(at)}: ${text}`, 'data-time': at})));
    for (const chart of this.charts) chart.onPick = time => this.seek(time);
  }

  bindChoices() {
    const {replay, view} = this, {flows, nodes} = replay.timeline;
    this.offer('flow', flows.map((flow, i) => [flow.name, i]), i => this.follow(i));
    this.follow(0);
    this.offer('clusters', replay.headLevels().map(level => [`level ${level}`, level]), level => { view.clusters = level; });

    const find = /** @type {HTMLInputElement} */ (byId('find'));
    find.addEventListener('focus', () => byId('names').append(...nodes.map(({name}) => new Option(name))), {once: true});
    find.addEventListener('input', () => {
      const node = nodes.findIndex(({name}, i) => name === find.value || replay.portsOf[i].some(port => port.address === find.value));
      if (node >= 0) this.reveal(node);
    });
    for (const [id, factor] of Object.entries({'zoom-in': 2, 'zoom-out': 0.5, 'zoom-fit': 0})) {
      byId(id).addEventListener('click', () => this.viewport.magnify(factor));
    }

    // Any element of the page can point at a time, a node and a flow.
    document.addEventListener('click', event => {
      const target = /** @type {Element} */ (event.target).closest('[data-time], [data-node]');
      if (!(target instanceof HTMLElement)) return;
      const {time, node, flow} = target.dataset;
      if (time) this.seek(Number(time));
      if (node) this.reveal(Number(node));
      if (flow) this.follow(Number(flow));
      byId('replay').scrollIntoView({block: 'nearest'});
    });
  }

  /**
   * Draws the path of a flow's first pair, and offers its others.
   * @param {number} index
   */
  follow(index) {
    const {replay, view} = this;
    /** @type {HTMLSelectElement} */ (byId('flow')).value = String(index);
    view.flow = replay.timeline.flows[index] ?? null;
    view.pair = 0;
    const pairs = view.flow && view.flow.pairs > 1 ? replay.pairsOf(view.flow) : [];
    this.offer('pair', pairs.map(({from, to}, i) => [`${replay.name(from)} → ${replay.name(to)}`, i]), pair => { view.pair = pair; }, 'all');
  }

  /**
   * Fills a list of choices, whose last stands for -1, or hides it if there is nothing to choose.
   * @param {string} id
   * @param {[string, number][]} choices
   * @param {(value: number) => void} apply
   */
  offer(id, choices, apply, last = 'none') {
    const select = /** @type {HTMLSelectElement} */ (byId(id));
    select.replaceChildren(...choices.map(([text, value]) => new Option(text, String(value))), new Option(last, '-1'));
    select.onchange = () => { apply(Number(select.value)); this.redraw(); };
    byId(`${id}-choice`).hidden = !choices.length;
  }

  bindLegend() {
    const {timeline, radioStyle, levels} = this.replay;
    const radios = timeline.radios.flatMap(({name, level}, radio) => {
      const style = radioStyle[radio];
      if (style < 0) return [];
      const box = /** @type {HTMLInputElement} */ (html('input', {type: 'checkbox', checked: '', title: 'Show its links'}));
      box.addEventListener('change', () => { this.view.hiddenRadios[box.checked ? 'delete' : 'add'](radio); this.redraw(); });
      const sample = swatch(colourOf(style), svg('path', {d: 'M0,7h26', stroke: 'currentColor'}), svg('path', {class: 'symbol', d: symbolPath(style, 13, 7, 4)}));
      return [html('li', {}, html('label', {}, box, sample, levels.length > 1 ? `${name}, level ${level}` : name))];
    });
    byId('map-legend').prepend(...radios);
    byId('head-legend').hidden = this.view.clusters < 0;
    byId('path-legend').hidden = !this.view.flow;
  }

  /** @param {boolean} on */
  play(on) {
    if (on && this.view.time >= this.replay.timeline.end) this.view.time = 0;
    this.playing = on;
    this.lastTick = performance.now();
    byId('play').textContent = on ? 'Pause' : 'Play';
    this.redraw();
  }

  /** @param {number} time */
  seek(time) {
    this.view.time = clamp(time, 0, this.replay.timeline.end);
    this.redraw();
  }

  /** @param {number} node */
  choose(node) {
    this.view.node = node;
    this.redraw();
  }

  /**
   * Chooses a node and brings it into view.
   * @param {number} node
   */
  reveal(node) {
    this.choose(node);
    const positions = this.replay.positionsAt(this.view.time);
    if (node >= 0) this.viewport.moveTo(positions[2 * node], positions[2 * node + 1]);
  }

  /** Paints at the browser's next frame, however often it is asked before then. */
  redraw() {
    if (this.requested) return;
    this.requested = true;
    requestAnimationFrame(() => {
      this.requested = false;
      if (this.playing) {
        const now = performance.now();
        this.seek(this.view.time + Math.min(now - this.lastTick, 500) / 1000 * Number(this.speed.value));
        this.lastTick = now;
        if (this.view.time >= this.replay.timeline.end) this.play(false);
      }
      this.painted = this.paint();
    });
  }

  paint() {
    const {replay, view} = this, frame = replay.frameAt(view.time), clock = `${replay.timeOf(frame).toFixed(1)} s`;
    this.slider.valueAsNumber = frame;
    this.slider.setAttribute('aria-valuetext', clock);
    byId('clock').textContent = clock;
    for (const chart of this.charts) chart.showCursor(view.time);
    this.panel.update();
    return new MapPainter(replay, this.viewport, view).paint();
  }
}
