// page.go joins the scripts of this folder, in the order of their names, and then calls main.

/**
 * The map's player, once there is one. It is kept here for the browser's console and for tests.
 * @type {Player | undefined}
 */
let player;

async function main() {
  const charts = showCharts(), timeline = document.getElementById('timeline');
  if (timeline) player = new Player(await Replay.open(JSON.parse(timeline.textContent ?? '')), charts);
  document.body.classList.add('ready');
}
