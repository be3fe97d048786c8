// @ts-check
// Plays the runs of a report. Every value comes ready-made from `trace.rs`, as a decimal string.

/**
 * A row's place from 0 to 1, the rule that led to it, and its cells as positions in `strings`.
 * @typedef {[x: number, rule: number | null, cells: number[]]} Row
 */
/**
 * A run with one number of rounds. It is `whole` if every step has a row, and `even` if all are to scale.
 * Its last pump begins at row `pump`, and `tops` has the values of the series after u and after v.
 * @typedef {{ rounds: string, rows: Row[], whole: boolean, even: boolean, pump: number, tops: number[][] }} Trace
 */
/**
 * A counter, or the height of the stack.
 * @typedef {{ name: string, counter: number | null, plotted: boolean, listed: boolean }} Series
 */
/**
 * A run, with a trace for each position of the slider.
 * @typedef {{ series: Series[], rules: Record<number, [text: string, lines: number[]]>, traces: Trace[] }} Scene
 */
/** @typedef {{ strings: string[], scenes: Scene[], stack: string }} Data */

/** The cells of a row. The values of the series begin at `VALUES`. */
const [STEP, PART, STATE, STACK, VALUES] = [0, 1, 2, 3, 4];
/** The plot's measures, in pixels. */
const [TOP, TITLE, FOOT, SIDE] = [22, 24, 24, 10];
/** A pump begins with as many of these rounds as can be shown step by step. */
const FIRST_ROUNDS = [6, 5, 4, 3];

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * Appends an SVG element.
 * @param {Element} parent
 * @param {string} name
 * @param {Record<string, string | number>} attributes
 */
function draw(parent, name, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  element.textContent = text;
  return parent.appendChild(element);
}

/**
 * A number for an axis: a long one keeps both ends.
 * @param {bigint | string} number
 */
function brief(number) {
  const text = String(number);
  return text.length <= 15 ? text : `${text.slice(0, 3)}…${text.slice(-4)} (${text.length} digits)`;
}

/**
 * The least and the greatest of some numbers.
 * @param {bigint[]} values
 */
const extent = (values) => [values.reduce((a, b) => (a < b ? a : b)), values.reduce((a, b) => (a > b ? a : b))];

/**
 * Scrolls `pane`, and never the page, until `element` can be seen.
 * @param {Element | null} pane
 * @param {Element | null | undefined} element
 */
function reveal(pane, element, sideways = true) {
  if (!pane || !element) return;
  const [outer, inner] = [pane.getBoundingClientRect(), element.getBoundingClientRect()];
  if (inner.top < outer.top || inner.bottom > outer.bottom) {
    pane.scrollTop += (inner.top + inner.bottom - outer.top - outer.bottom) / 2;
  }
  if (sideways && (inner.left < outer.left || inner.right > outer.right)) {
    pane.scrollLeft += (inner.left + inner.right - outer.left - outer.right) / 2;
  }
}

class Player {
  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.chooser = /** @type {HTMLSelectElement} */ (byId("scene"));
    this.slider = /** @type {HTMLInputElement} */ (byId("rounds"));
    this.plot = byId("plot");
    this.panes = [...document.querySelectorAll(".scene")];
    this.index = 0;
    /** Moves the plot's cursor to the current row. */
    this.moveCursor = () => {};
    byId("player").hidden = false;
    this.chooser.disabled = data.scenes.length === 1;
    this.listen();
    this.changeScene();
  }

  get scene() {
    return this.data.scenes[this.chooser.selectedIndex];
  }

  get trace() {
    return this.scene.traces[this.slider.valueAsNumber - 1];
  }

  /**
   * @param {number} index
   * @param {number} cell
   */
  cell(index, cell) {
    return this.data.strings[this.trace.rows[index][2][cell]];
  }

  listen() {
    this.chooser.addEventListener("change", () => this.changeScene());
    this.slider.addEventListener("input", () => this.changeRounds());
    byId("first").addEventListener("click", () => this.go(0));
    byId("back").addEventListener("click", () => this.go(this.index - 1));
    byId("next").addEventListener("click", () => this.go(this.index + 1));
    byId("last").addEventListener("click", () => this.go(Infinity));
    this.plot.addEventListener("pointerdown", (event) => this.point(event));
    this.plot.addEventListener("pointermove", (event) => event.buttons && this.point(event));
    document.addEventListener("keydown", (event) => this.press(event));
    window.addEventListener("resize", () => this.drawPlot());
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const target = /** @type {Element} */ (event.target);
    if (event.altKey || event.ctrlKey || event.metaKey || target.matches("select")) return;
    if (["+", "=", "-"].includes(event.key)) {
      this.slider.stepUp(event.key === "-" ? -1 : 1);
      return this.changeRounds();
    }
    // The slider and whatever scrolls sideways keep their own keys, and the page keeps Home and End.
    const scrolls = target.matches("[role=region], .wide, pre") && target.scrollWidth > target.clientWidth;
    if (target === this.slider || scrolls) return;
    /** @type {Record<string, number>} */
    const moves = { ArrowLeft: -1, ArrowRight: 1 };
    if (target.closest("#player")) Object.assign(moves, { Home: -Infinity, End: Infinity });
    if (!(event.key in moves)) return;
    event.preventDefault();
    this.go(this.index + moves[event.key] * (event.shiftKey ? 10 : 1));
  }

  /** @param {PointerEvent} event */
  point(event) {
    const box = this.plot.getBoundingClientRect();
    const x = (event.clientX - box.left - SIDE) / (box.width - 2 * SIDE);
    const distances = this.trace.rows.map((row) => Math.abs(row[0] - x));
    this.go(distances.indexOf(Math.min(...distances)));
  }

  changeScene() {
    this.panes.forEach((pane, at) => pane.classList.toggle("shown", at === this.chooser.selectedIndex));
    this.slider.max = String(this.scene.traces.length);
    this.slider.value = String(FIRST_ROUNDS.find((rounds) => this.scene.traces[rounds - 1]?.whole) ?? 3);
    byId("rounds-control").hidden = byId("rounds-help").hidden = this.scene.traces.length === 1;
    this.index = 0;
    this.changeRounds();
    const pane = this.panes[this.chooser.selectedIndex];
    reveal(pane.querySelector(".source"), pane.querySelector(".row.u"), false);
    reveal(pane.querySelector(".view"), pane.querySelector(".view .u[data-rules]"));
  }

  changeRounds() {
    const { rounds, rows, whole, even } = this.trace;
    byId("rounds-shown").textContent = brief(rounds);
    byId("sampled").hidden = whole;
    byId("uneven").hidden = even;
    this.plot.setAttribute("aria-valuemax", String(rows.length - 1));
    this.index = Math.min(this.index, rows.length - 1);
    this.drawPlot();
    this.tabulate();
    this.go(this.index);
  }

  /**
   * What the pump makes of series `at` with each number of rounds, if that grows.
   * @param {number} at
   */
  growth(at) {
    const after = (/** @type {number} */ part) =>
      this.scene.traces.map((trace) => BigInt(this.data.strings[trace.tops[part][at]]));
    return [after(1), after(0)].find((values) => values[0] < values[values.length - 1]);
  }

  /** Says in numbers what grows, since the steps of a round can be far larger than its gain. */
  tabulate() {
    const table = document.createElement("table");
    const add = (/** @type {string} */ name, /** @type {(bigint | string)[]} */ values) => {
      const row = table.insertRow();
      row.appendChild(document.createElement("th")).textContent = name;
      values.forEach((value, at) => {
        const cell = Object.assign(row.insertCell(), { textContent: brief(value) });
        cell.classList.toggle("changed", at === this.slider.valueAsNumber - 1);
      });
    };
    add("after rounds", this.scene.traces.map((trace) => trace.rounds));
    this.scene.series.forEach((series, at) => {
      const values = series.listed && this.growth(at);
      if (values) add(series.name, values);
    });
    byId("growth").replaceChildren(table);
    byId("growth").hidden = table.rows.length === 1;
  }

  /** @param {number} index */
  go(index) {
    this.index = Math.max(0, Math.min(index, this.trace.rows.length - 1));
    this.moveCursor();
    this.describe();
    this.highlight();
  }

  /** Draws one panel for each series, over the bands of the pump's parts. */
  drawPlot() {
    const rows = this.trace.rows;
    const plotted = [...this.scene.series.entries()].filter(([, series]) => series.plotted);
    const panels = plotted.map(([at], order) => (plotted.length <= 2 || (order === 0 && this.growth(at)) ? 120 : 68));
    const top = (/** @type {number} */ order) => panels.slice(0, order).reduce((a, b) => a + b, TOP);
    const [width, bottom] = [this.plot.clientWidth, Math.max(top(panels.length), 3 * TOP)];
    const xs = rows.map((row) => SIDE + row[0] * (width - 2 * SIDE));
    this.plot.replaceChildren();
    const svg = draw(this.plot, "svg", { width, height: bottom + FOOT, "aria-hidden": "true" });
    this.drawBands(svg, xs, bottom);
    const cursor = draw(svg, "path", { class: "cursor" });
    const curves = plotted.map(([at, series], order) => {
      const ys = this.drawCurve(svg, xs, at, top(order), panels[order]);
      return { ys, dot: draw(svg, "circle", { class: series.counter === null ? "dot height" : "dot", r: 4.5 }) };
    });
    const end = `step ${brief(this.cell(rows.length - 1, STEP))}`;
    draw(svg, "text", { class: "axis", x: SIDE, y: bottom + 17 }, "step 0");
    draw(svg, "text", { class: "axis end", x: width - SIDE, y: bottom + 17 }, end);
    this.moveCursor = () => {
      cursor.setAttribute("d", `M${xs[this.index]} ${TOP}V${bottom}`);
      for (const { ys, dot } of curves) {
        dot.setAttribute("cx", String(xs[this.index]));
        dot.setAttribute("cy", String(ys[this.index]));
      }
    };
    this.moveCursor();
  }

  /**
   * Draws a band for each round of each part; where rounds are too narrow, one for the part.
   * @param {Element} svg
   * @param {number[]} xs
   * @param {number} bottom
   */
  drawBands(svg, xs, bottom) {
    const part = (/** @type {number} */ at) => this.cell(at, PART).slice(0, this.trace.whole ? undefined : 1);
    for (let from = 0, to = 1; to < xs.length; to++) {
      if (part(to) === "" || (to + 1 < xs.length && part(to + 1) === part(to))) continue;
      const [x, width, letter] = [xs[from], xs[to] - xs[from], part(to)[0]];
      const band = draw(svg, "g", { class: `part ${letter}` });
      draw(band, "rect", { x, y: 0, width: Math.max(width - 1.5, 0.5), height: bottom, rx: 3 });
      if (width > 12) draw(band, "text", { x: x + width / 2, y: 16 }, letter);
      from = to;
    }
  }

  /**
   * Draws series `at` in a panel, and returns the height of each of its points.
   * @param {Element} svg
   * @param {number[]} xs
   * @param {number} at
   * @param {number} top
   * @param {number} height
   */
  drawCurve(svg, xs, at, top, height) {
    const series = this.scene.series[at];
    const values = xs.map((_, index) => BigInt(this.cell(index, VALUES + at)));
    const [whole, pumped] = [extent(values), extent(values.slice(this.trace.pump))];
    // Where the way to the pump would dwarf its growth, the axis is the pump's and the rest is cut off.
    const isCut = this.growth(at) && (pumped[1] - pumped[0]) * 4n < whole[1] - whole[0];
    const [least, most] = isCut ? pumped : whole;
    // The axis begins at 0, unless the changes would then be too small to see.
    const floor = (most - least) * 8n < most && least < most ? least : 0n;
    const share = (/** @type {bigint} */ value) => Number(((value - floor) * 1000n) / (most - floor || 1n)) / 1000;
    const base = top + height - 4;
    const ys = values.map((value) => base - Math.max(0, Math.min(1, share(value))) * (height - TITLE - 4));
    const line = `M${ys.map((y, index) => `${xs[index]} ${y}`).join("L")}`;
    const group = draw(svg, "g", { class: series.counter === null ? "series height" : "series" });
    draw(group, "path", { class: "under", d: `${line}V${base}H${xs[0]}z` });
    draw(group, "path", { class: "base", d: `M${SIDE} ${base}H${this.plot.clientWidth - SIDE}` });
    draw(group, "path", { class: "curve", d: line });
    const title = draw(group, "text", { x: SIDE + 4, y: top + 15 }, series.name);
    const range = least === most ? `stays ${brief(most)}` : `${brief(floor)} to ${brief(most)}`;
    draw(title, "tspan", { class: "axis", dx: 8 }, range + (isCut ? " in the pump" : this.trace.whole ? "" : " in the steps shown"));
    return ys;
  }

  /** Says where the run is, how it came there, and with which values. */
  describe() {
    const { index, scene } = this;
    const rows = this.trace.rows;
    const [letter, round] = this.cell(index, PART).split(" ");
    const step = `Step ${this.cell(index, STEP)} of ${this.cell(rows.length - 1, STEP)}`;
    byId("step").textContent = step + (letter ? ` · ${letter}` : "") + (round ? `, round ${round}` : "");
    this.plot.setAttribute("aria-valuenow", String(index));
    this.plot.setAttribute("aria-valuetext", step);

    const rule = rows[index][1];
    const [text, lines] = rule === null ? ["the start", []] : scene.rules[rule];
    const skipped = index && BigInt(this.cell(index, STEP)) - BigInt(this.cell(index - 1, STEP)) - 1n;
    const action = [lines.length ? `line ${lines[0]}` : "", text].filter(Boolean).join(": ");
    byId("action").textContent = (skipped ? `(${skipped} skipped) ` : "") + action;

    /** @type {[string, number][]} */
    const entries = scene.series.flatMap((series, at) => (series.listed ? [[series.name, VALUES + at]] : []));
    if (this.cell(index, STATE)) entries.unshift(["state", STATE]);
    if (scene.series.some((series) => series.counter === null)) entries.push([this.data.stack, STACK]);
    byId("values").replaceChildren(
      ...entries.flatMap(([name, cell]) => {
        const [term, value] = [document.createElement("dt"), document.createElement("dd")];
        term.textContent = name;
        value.textContent = this.cell(index, cell) || "(none)";
        value.classList.toggle("changed", index > 0 && this.cell(index, cell) !== this.cell(index - 1, cell));
        return [term, value];
      }),
    );
  }

  /** Marks the current rule in the source and in the picture, and moves a net's tokens. */
  highlight() {
    const pane = this.panes[this.chooser.selectedIndex];
    const rule = this.trace.rows[this.index][1];
    const lines = rule === null ? [] : this.scene.rules[rule][1];
    const mark = (/** @type {string} */ selector) => {
      const found = [...pane.querySelectorAll(selector)];
      found.forEach((element) => element.classList.add("now"));
      return found.at(-1);
    };
    pane.querySelectorAll(".now").forEach((element) => element.classList.remove("now"));
    const rows = lines.map((line) => mark(`[data-line="${line}"]`));
    reveal(pane.querySelector(".source"), mark(`.row[data-rules="${rule}"]`) ?? rows[0], false);
    reveal(pane.querySelector(".view"), mark(`.view [data-rules~="${rule}"]`));
    this.scene.series.forEach(({ counter }, at) => {
      const tokens = this.cell(this.index, VALUES + at);
      const text = tokens.length > 4 ? `${tokens[0]}e${tokens.length - 1}` : ({ 0: "", 1: "●" }[tokens] ?? tokens);
      for (const count of pane.querySelectorAll(`[data-place="${counter}"] text`)) {
        count.parentElement?.classList.add("live");
        count.textContent = text;
      }
    });
  }
}

/**
 * Unpacks the certificate that follows `button`, and saves it.
 * @param {Element} button
 */
async function download(button) {
  const packed = atob(button.nextElementSibling?.textContent ?? "");
  const bytes = new Uint8Array(packed.length).map((_, at) => packed.charCodeAt(at));
  const json = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await new Response(json).blob());
  link.download = button.getAttribute("data-download") ?? "";
  link.click();
}

for (const button of document.querySelectorAll("[data-download]")) {
  button.addEventListener("click", () => download(button));
}
const data = document.getElementById("data")?.textContent;
if (data) new Player(JSON.parse(data));
