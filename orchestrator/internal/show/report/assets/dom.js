// Building elements. Text only ever enters the page as a text node, so nothing that a user wrote is read as markup.

/** @typedef {Record<string, string | number>} Attributes */
/** @typedef {Node | string} Content */

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes
 * @param {Content[]} children
 */
function furnish(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/** @type {(tag: string, attributes?: Attributes, ...children: Content[]) => HTMLElement} */
const html = (tag, attributes = {}, ...children) => furnish(document.createElement(tag), attributes, children);

/** @type {(tag: string, attributes?: Attributes, ...children: Content[]) => SVGElement} */
const svg = (tag, attributes = {}, ...children) =>
  furnish(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

/** @param {string} id */
const byId = id => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(value: number, low: number, high: number) => number} */
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/**
 * Writes a number with about three digits.
 * @param {number} value
 */
const formatNumber = value =>
  value.toLocaleString('en', Math.abs(value) >= 100 ? {maximumFractionDigits: 0} : {maximumSignificantDigits: 3});

/** @param {number} seconds */
const formatTime = seconds => `${seconds.toLocaleString('en', {maximumFractionDigits: 2})} s`;

/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

const COLOURS = 7;

/** @param {number} style */
const colourOf = style => `var(--c${style % COLOURS})`;

/**
 * The outline of a circle, square, triangle, diamond or inverted triangle, as SVG path data.
 * @type {(style: number, x: number, y: number, size: number) => string}
 */
function symbolPath(style, x, y, size) {
  if (style % 5 === 0) return `M${x - size},${y}a${size},${size} 0 1 0 ${2 * size},0a${size},${size} 0 1 0 ${-2 * size},0z`;
  const [corners, turn, radius] = [[4, 0.5, 1.3], [3, 0, 1.45], [4, 0, 1.35], [3, 0.5, 1.45]][style % 5 - 1];
  const points = Array.from({length: corners}, (_, i) => {
    const angle = (i + turn) / corners * 2 * Math.PI;
    return [x + size * radius * Math.sin(angle), y - size * radius * Math.cos(angle)];
  });
  return `M${points.join('L')}z`;
}

/**
 * A small picture for a legend.
 * @type {(colour: string, ...shapes: SVGElement[]) => SVGElement}
 */
const swatch = (colour, ...shapes) =>
  svg('svg', {class: 'swatch', viewBox: '0 0 26 14', style: `color:${colour}`, 'aria-hidden': 'true'}, ...shapes);
