// The state of the network at any time of a run, worked out from its timeline.

/** @typedef {{name: string, level: number, range: number}} Radio */
/** @typedef {{node: number, radio: number, address: string}} Port */
/** @typedef {{name: string, pairs: number, followed: {from: number, to: number, track: number}[]}} Flow */
/**
 * @typedef {{end: number, warmup: number, step: number, lastFrame: number, unit: number, radios: Radio[],
 *   nodes: {name: string, laidOut?: boolean}[], ports: Port[], flows: Flow[], events: {at: number, text: string}[],
 *   prefixes: string[], series: {reachability: [number, number][] | null},
 *   positions: PackedTracks, links: PackedTracks, states: PackedTracks, routes: PackedTracks, paths: PackedTracks}} Timeline
 */
/**
 * A link between two nodes. A loss is in percent, and null where that direction is down.
 * @typedef {{a: number, b: number, radio: number, out: number | null, back: number | null}} Link
 */
/**
 * Heads holds, by level, each node's head or -1.
 * @typedef {{frame: number, links: Link[], stopped: Uint8Array, heads: Map<number, Int32Array>}} Moment
 */
/** @typedef {{from: number, to: number, nodes: number[], arrives: boolean}} Path */
/** @typedef {{destination: string, address: string, via: string, hops: string}} Route */

const ROUTE_REFUSES = 1, ROUTE_LEAVES = 2;

class Replay {
  /** @param {Timeline} timeline */
  static async open(timeline) {
    const {positions, links, states, paths, routes, lastFrame} = timeline;
    return new Replay(timeline, await Promise.all([positions, links, states, paths, routes].map(t => Tracks.unpack(t, lastFrame))));
  }

  /**
   * @param {Timeline} timeline
   * @param {Tracks[]} tracks
   */
  constructor(timeline, [positions, links, states, paths, routes]) {
    this.timeline = timeline;
    this.tracks = {positions, links, states, paths, routes};
    this.count = timeline.nodes.length;
    /** The levels in use, lowest first. A level's place in it picks its colour and shape. */
    this.levels = [...new Set(timeline.ports.map(port => timeline.radios[port.radio].level))].sort((a, b) => a - b);
    this.radioStyle = timeline.radios.map(radio => this.levels.indexOf(radio.level));
    this.nodeStyle = new Uint8Array(this.count);
    /** @type {Port[][]} */
    this.portsOf = timeline.nodes.map(() => []);
    for (const port of timeline.ports) {
      this.nodeStyle[port.node] = Math.max(this.nodeStyle[port.node], this.radioStyle[port.radio]);
      this.portsOf[port.node].push(port);
    }
    /** @type {Map<number, Float32Array>} */
    this.places = new Map();
    /** @type {Moment | null} */
    this.moment = null;
    this.usualSpacing = this.spacing(timeline.warmup);
  }

  /** @param {number} node */
  name(node) { return this.timeline.nodes[node].name; }

  /** @param {number} time */
  frameAt(time) { return time >= this.timeline.end ? this.timeline.lastFrame : Math.floor(time / this.timeline.step + 1e-6); }

  /** @param {number} frame */
  timeOf(frame) { return Math.min(frame * this.timeline.step, this.timeline.end); }

  /**
   * Each node's x and y in a kept frame.
   * @param {number} frame
   */
  placesIn(frame) {
    let places = this.places.get(frame);
    if (!places) {
      const found = places = new Float32Array(2 * this.count);
      for (let node = 0; node < this.count; node++) this.tracks.positions.each(node, frame, (key, value) => { found[2 * node + key] = value; });
      this.places.set(frame, places);
    }
    return places;
  }

  /**
   * Each node's x and y, between the kept frames around a time.
   * @param {number} time
   */
  positionsAt(time) {
    const {stride, lastFrame} = this.tracks.positions;
    const first = Math.floor(this.frameAt(time) / stride) * stride, next = Math.min(first + stride, lastFrame);
    const from = this.placesIn(first), to = this.placesIn(next);
    const share = clamp((time - this.timeOf(first)) / (this.timeOf(next) - this.timeOf(first) || 1), 0, 1);
    return from.map((value, i) => value + (to[i] - value) * share);
  }

  /** The width and height of the area that the nodes ever visit. */
  extent() {
    const size = [1, 1], {numbers, starts} = this.tracks.positions;
    for (const start of starts) {
      const count = numbers[start];
      for (let i = 1, key = 0; i <= count; i++) {
        key += numbers[start + i];
        size[key] = Math.max(size[key], numbers[start + i + 2 * count]);
      }
    }
    return size;
  }

  /**
   * The usual distance from a node to the nearest other, from a sample of the nodes.
   * @param {number} time
   */
  spacing(time) {
    const at = this.positionsAt(time), distances = [];
    for (let a = 0; a < this.count; a += Math.ceil(this.count / 100)) {
      let nearest = Infinity;
      for (let b = 0; b < this.count; b++) nearest = Math.min(nearest, Math.hypot(at[2 * a] - at[2 * b], at[2 * a + 1] - at[2 * b + 1]) || Infinity);
      distances.push(nearest);
    }
    return distances.sort((a, b) => a - b)[distances.length >> 1];
  }

  /** The levels on which some node ever has a head. */
  headLevels() {
    const levels = /** @type {Set<number>} */ (new Set()), {numbers, starts} = this.tracks.states;
    for (const start of starts) {
      for (let i = 1, key = 0; i <= numbers[start]; i++) if ((key += numbers[start + i]) > 0) levels.add(key - 1);
    }
    return [...levels].sort((a, b) => a - b);
  }

  /** @param {number} time */
  momentAt(time) {
    const frame = this.frameAt(time);
    if (this.moment?.frame === frame) return this.moment;
    /** @type {Moment} */
    const moment = {frame, links: this.linksIn(frame), stopped: new Uint8Array(this.count), heads: new Map()};
    const kept = this.tracks.states.nearest(frame);
    for (let node = 0; node < this.count; node++) {
      this.tracks.states.each(node, kept, (key, value) => {
        if (key === 0) { moment.stopped[node] = 1; return; }
        const heads = moment.heads.get(key - 1) ?? new Int32Array(this.count).fill(-1);
        heads[node] = value - 1;
        moment.heads.set(key - 1, heads);
      });
    }
    return this.moment = moment;
  }

  /** @param {number} frame */
  linksIn(frame) {
    const {ports} = this.timeline, {links} = this.tracks, kept = links.nearest(frame);
    /** @type {Map<number, Link>} */
    const found = new Map();
    ports.forEach(({node, radio}, from) => links.each(from, kept, (to, value) => {
      const reverse = found.get(to * ports.length + from);
      if (reverse) reverse.back = value - 1;
      // Where the other direction was not kept, it is taken to be the same.
      else found.set(from * ports.length + to, {a: node, b: ports[to].node, radio, out: value - 1, back: to % links.every ? value - 1 : null});
    }));
    return [...found.values()];
  }

  /**
   * The pairs of a flow whose paths were kept.
   * @param {Flow} flow
   */
  pairsOf(flow) { return flow.followed.filter(({track}) => track % this.tracks.paths.every === 0); }

  /**
   * @param {Flow} flow
   * @param {number} time
   * @returns {Path[]}
   */
  pathsAt(flow, time) {
    const kept = this.tracks.paths.nearest(this.frameAt(time));
    return this.pairsOf(flow).map(({from, to, track}) => {
      /** @type {Path} */
      const path = {from, to, nodes: [], arrives: false};
      this.tracks.paths.each(track, kept, (key, value) => { if (key === 0) path.arrives = true; else path.nodes.push(value - 1); });
      if (!path.nodes.length) path.nodes.push(from);
      return path;
    });
  }

  /**
   * A node's routes, those to networks first, or null if they were not kept.
   * @param {number} node
   * @param {number} time
   */
  routesAt(node, time) {
    const {ports, prefixes, radios} = this.timeline, tracks = this.tracks.routes;
    if (node % tracks.every) return null;
    /** @type {Route[][]} */
    const [networks, hosts] = [[], []];
    tracks.each(node, tracks.nearest(this.frameAt(time)), (key, value) => {
      const route = {destination: '', address: '', via: value === ROUTE_REFUSES ? 'refused' : 'outside', hops: ''};
      if (value > ROUTE_LEAVES) {
        const next = ports[(value >> 8) - 1];
        route.via = this.name(next.node) + (this.portsOf[node].length > 1 ? ` on ${radios[next.radio].name}` : '');
        route.hops = String(value & 255 || '');
      }
      if (key < ports.length) hosts.push({...route, destination: this.name(ports[key].node), address: ports[key].address});
      else networks.push({...route, destination: prefixes[key - ports.length].replace(/^(0\.0\.0\.0|::)\/0$/, 'default')});
    });
    return [...networks, ...hosts];
  }

  /**
   * The latest share of connected pairs with a working path, or null.
   * @param {number} time
   */
  reachabilityAt(time) {
    return this.timeline.series.reachability?.findLast(([at]) => at <= time + 1e-6)?.[1] ?? null;
  }
}
