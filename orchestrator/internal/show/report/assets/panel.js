// The text beside the map: the network, the chosen flow, and the chosen node's neighbours and routes.

/** Longer lists are cut, and the filter finds the rest. */
const MAX_ROWS = 150;

/** @type {(id: string, columns: string[], rows: Content[][]) => HTMLElement} */
function table(id, columns, rows) {
  const align = (/** @type {number} */ i) => /** @type {Attributes} */ (i === columns.length - 1 ? {class: 'number'} : {});
  return html('table', {id},
    html('thead', {}, html('tr', {}, ...columns.map((name, i) => html('th', align(i), name)))),
    html('tbody', {}, ...rows.slice(0, MAX_ROWS).map(row => html('tr', {}, ...row.map((cell, i) => html('td', align(i), cell))))));
}

/** @param {[string, Content][]} facts */
const factList = facts => html('dl', {}, ...facts.flatMap(([name, value]) => [html('dt', {}, name), html('dd', {}, value)]));

class Panel {
  /**
   * @param {Replay} replay
   * @param {View} view
   */
  constructor(replay, view) {
    this.replay = replay;
    this.view = view;
    this.filter = /** @type {HTMLInputElement} */ (byId('route-filter'));
    this.filter.addEventListener('input', () => this.update());
    this.shown = '';
  }

  update() {
    const {view, replay} = this, moment = replay.momentAt(view.time);
    const state = JSON.stringify([moment.frame, view.node, view.flow?.name, view.pair, this.filter.value]);
    if (state === this.shown) return;
    this.shown = state;
    byId('network').hidden = view.node >= 0;
    byId('node').hidden = view.node < 0;
    byId('path').replaceChildren(...this.flow());
    if (view.node < 0) {
      byId('network-facts').replaceChildren(this.network(moment));
      return;
    }
    byId('node-name').textContent = replay.name(view.node);
    byId('node-facts').replaceChildren(this.facts(moment), ...this.neighbours(moment));
    this.routes();
  }

  /**
   * A name that chooses its node when it is clicked.
   * @param {number} node
   */
  link(node) { return html('button', {class: 'link', 'data-node': node}, this.replay.name(node)); }

  /** @param {Moment} moment */
  network({links, stopped, heads}) {
    const {replay, view} = this, reachability = replay.reachabilityAt(view.time);
    const event = replay.timeline.events.findLast(({at}) => at <= view.time);
    /** @type {[string, Content][]} */
    const facts = [
      ['Reachability', reachability === null ? 'not measured' : `${Math.floor(1000 * reachability) / 10}%`],
      ['Nodes running', `${formatNumber(replay.count - stopped.reduce((sum, flag) => sum + flag, 0))} of ${formatNumber(replay.count)}`],
      ['Links up', formatNumber(links.length)],
    ];
    for (const [level, ofNode] of [...heads].sort(([a], [b]) => a - b)) {
      facts.push([`Heads on level ${level}`, formatNumber(new Set(ofNode.filter(head => head >= 0)).size)]);
    }
    if (event) facts.push(['Latest event', `${event.text}, at ${formatTime(event.at)}`]);
    return factList(facts);
  }

  flow() {
    const {flow, pair, time} = this.view;
    if (!flow) return [];
    const paths = this.replay.pathsAt(flow, time), title = html('h3', {}, `Path of ${flow.name}`);
    const others = paths.length < flow.pairs ? ` The other ${flow.pairs - paths.length} were not recorded.` : '';
    const tally = html('p', {class: 'note'}, `${paths.filter(path => path.arrives).length} of ${counted(paths.length, 'pair')} have a working path.${others}`);
    if (!paths[pair]) return [title, tally];
    const {nodes, arrives, to} = paths[pair];
    const fault = new Set(nodes).size < nodes.length ? ', which is a loop' : `, and no further toward ${this.replay.name(to)}`;
    return [title, html('p', {}, ...nodes.flatMap((node, i) => [i ? ' → ' : '', this.link(node)]), arrives ? '' : fault), flow.pairs > 1 ? tally : ''];
  }

  /** @param {Moment} moment */
  facts({stopped, heads}) {
    const {node} = this.view, {portsOf, timeline} = this.replay;
    /** @type {[string, Content][]} */
    const facts = portsOf[node].map(({radio, address}) => {
      const {name, range} = timeline.radios[radio];
      return [name, range && !timeline.nodes[node].laidOut ? `${address}, range ${formatNumber(range)}\u00a0m` : address];
    });
    for (const [level, ofNode] of [...heads].sort(([a], [b]) => a - b)) {
      if (ofNode[node] >= 0) facts.push([`Head on level ${level}`, ofNode[node] === node ? 'itself' : this.link(ofNode[node])]);
    }
    if (stopped[node]) facts.push(['Routing', 'not running']);
    return factList(facts);
  }

  /** @param {Moment} moment */
  neighbours({links}) {
    const {node} = this.view, {radios} = this.replay.timeline;
    const percent = (/** @type {number | null} */ loss) => loss === null ? 'down' : `${loss}%`;
    const rows = links.filter(({a, b}) => a === node || b === node).map(({a, b, radio, out, back}) => {
      const [to, from] = a === node ? [out, back] : [back, out];
      return [this.link(a === node ? b : a), radios[radio].name, to === from ? percent(to) : `${percent(to)} to, ${percent(from)} from`];
    });
    const title = html('h3', {}, `Neighbours (${rows.length})`);
    return rows.length ? [title, table('neighbours', ['Node', 'Radio', 'Loss'], rows)] : [title];
  }

  routes() {
    const {replay, view} = this, all = replay.routesAt(view.node, view.time), wanted = this.filter.value.toLowerCase();
    const rows = (all ?? []).filter(r => `${r.destination} ${r.address}`.toLowerCase().includes(wanted)).map(r => {
      const several = r.address && replay.timeline.ports.length > replay.count;
      return [html('span', {title: r.address}, r.destination, several ? html('small', {}, ` ${r.address}`) : ''), r.via, r.hops];
    });
    const frame = replay.frameAt(view.time), kept = replay.tracks.routes.nearest(frame);
    const notes = [
      all ? '' : 'The routes of this node were not kept. Those at the end are in the result folder, under nodes.',
      all && kept !== frame ? `As they were at ${formatTime(replay.timeOf(kept))}, the nearest time that was kept.` : '',
      rows.length > MAX_ROWS ? `The first ${MAX_ROWS} are listed; the filter finds the others.` : '',
    ];
    byId('routes-title').textContent = all ? `Routes (${formatNumber(all.length)})` : 'Routes';
    this.filter.hidden = (all?.length ?? 0) <= 20 && !wanted;
    byId('route-list').replaceChildren(html('p', {class: 'note'}, notes.join(' ').trim()),
      rows.length ? table('routes', ['To', 'Next hop', 'Hops'], rows) : '');
  }
}
