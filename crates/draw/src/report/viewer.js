// @ts-check
// Fits each picture to its frame, and lets it be zoomed and panned. Panning is plain scrolling, so
// the wheel, the arrow keys and one finger work as they do everywhere.

const ZOOM_STEP = 1.4;
const MOST_ZOOM = 4;
/** A picture stands beside its source only if it can have this scale there. */
const LEAST_SCALE = 0.72;

class Viewer {
  /** @param {HTMLElement} frame */
  constructor(frame) {
    this.frame = frame;
    this.view = /** @type {HTMLElement} */ (frame.querySelector(".view"));
    this.svg = /** @type {SVGSVGElement} */ (frame.querySelector("svg"));
    [this.width, this.height] = [this.svg.width.baseVal.value, this.svg.height.baseVal.value];
    /** The scale that the reader chose; without one, the picture fits. @type {number | null} */
    this.chosen = null;
    frame.style.flexBasis = `clamp(${LEAST_SCALE * this.width + 2}px, 100% - 27.5rem, ${this.width + 2}px)`;
    this.view.style.aspectRatio = `${this.width} / ${this.height}`;
    this.view.style.setProperty("--height", `${this.height}px`);
    frame.classList.add("zoomable");
    this.listen();
    this.show();
    new ResizeObserver(() => this.show()).observe(this.view, { box: "border-box" });
  }

  get fit() {
    const { width, height } = this.view.getBoundingClientRect();
    return Math.min(1, width / this.width, height / this.height);
  }

  get scale() {
    return this.chosen ?? this.fit;
  }

  show() {
    const { scale } = this;
    this.view.classList.toggle("zoomed", scale > this.fit);
    this.svg.style.width = `${scale * this.width}px`;
    this.svg.style.height = `${scale * this.height}px`;
    this.frame.querySelector("output")?.replaceChildren(`${Math.round(100 * scale)}%`);
  }

  /**
   * Changes the scale, and keeps what is at the point `at` there.
   * @param {number} scale
   * @param {{ clientX: number, clientY: number }} [at]
   */
  zoom(scale, at) {
    const [view, before] = [this.view.getBoundingClientRect(), this.svg.getBoundingClientRect()];
    const [x, y] = at ? [at.clientX, at.clientY] : [view.x + view.width / 2, view.y + view.height / 2];
    this.chosen = scale > this.fit * 1.001 ? Math.min(scale, MOST_ZOOM) : null;
    this.show();
    const after = this.svg.getBoundingClientRect();
    this.view.scrollLeft += after.x + ((x - before.x) / before.width) * after.width - x;
    this.view.scrollTop += after.y + ((y - before.y) / before.height) * after.height - y;
  }

  /**
   * Does what a key, or its button, stands for. Returns whether it stands for anything.
   * @param {string} key
   */
  command(key) {
    /** @type {Record<string, number>} */
    const scales = { "+": this.scale * ZOOM_STEP, "-": this.scale / ZOOM_STEP, 0: 0, 1: 1 };
    const scale = scales[key === "=" ? "+" : key];
    if (scale !== undefined) this.zoom(scale);
    else if (key !== "f" || !document.fullscreenEnabled) return false;
    else if (document.fullscreenElement) document.exitFullscreen();
    else this.frame.requestFullscreen();
    return true;
  }

  listen() {
    const { frame, view } = this;
    for (const button of frame.querySelectorAll("button")) {
      button.addEventListener("click", () => this.command(button.value));
      button.hidden = button.value === "f" && !document.fullscreenEnabled;
    }
    frame.addEventListener("keydown", (event) => {
      if (event.altKey || event.ctrlKey || event.metaKey) return;
      const pans = event.target === view && event.key.startsWith("Arrow") && this.chosen !== null;
      if (this.command(event.key) || pans) event.stopPropagation();
    });
    // Browsers report a pinch on a touchpad as Ctrl and the wheel.
    const wheel = (/** @type {WheelEvent} */ event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoom(this.scale * ZOOM_STEP ** Math.max(-1, Math.min(1, -event.deltaY / 40)), event);
    };
    view.addEventListener("wheel", wheel, { passive: false });
    view.addEventListener("dblclick", (event) => this.zoom(this.scale * ZOOM_STEP ** 2, event));
    view.addEventListener("pointerover", (event) => this.pick(/** @type {Element} */ (event.target)));
    view.addEventListener("pointerleave", (event) => event.pointerType === "touch" || this.pick(view));
    this.listenToDrag();
    this.listenToPinch();
  }

  listenToDrag() {
    const { view } = this;
    let [x, y] = [0, 0];
    view.addEventListener("pointerdown", (event) => {
      if (event.pointerType === "touch" || event.button || event.target === view || this.chosen === null) return;
      [x, y] = [event.clientX + view.scrollLeft, event.clientY + view.scrollTop];
      view.setPointerCapture(event.pointerId);
    });
    view.addEventListener("pointermove", (event) => {
      if (event.pointerType === "touch" || !view.hasPointerCapture(event.pointerId)) return;
      view.scrollTo(x - event.clientX, y - event.clientY);
    });
  }

  listenToPinch() {
    /** The scale for each pixel between the two fingers. */
    let ratio = 0;
    const pinch = (/** @type {TouchEvent} */ event) => {
      if (event.touches.length !== 2) return;
      const [a, b] = event.touches;
      const span = Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY) || 1;
      if (event.cancelable) event.preventDefault();
      if (event.type === "touchstart") ratio = this.scale / span;
      else this.zoom(ratio * span, { clientX: (a.clientX + b.clientX) / 2, clientY: (a.clientY + b.clientY) / 2 });
    };
    this.view.addEventListener("touchstart", pinch, { passive: false });
    this.view.addEventListener("touchmove", pinch, { passive: false });
  }

  /**
   * Makes the node at `target` stand out with its edges and neighbours, or the edge with its ends.
   * @param {Element} target
   */
  pick(target) {
    this.svg.querySelectorAll(".near").forEach((element) => element.classList.remove("near"));
    const own = target.closest("[data-node], [data-ends]");
    const node = own?.getAttribute("data-node");
    const edges = node ? `[data-ends~="${node}"]` : `[data-ends="${own?.getAttribute("data-ends")}"]`;
    this.svg.classList.toggle("picking", own !== null);
    own?.classList.add("near");
    for (const edge of this.svg.querySelectorAll(edges)) {
      edge.classList.add("near");
      for (const end of edge.getAttribute("data-ends")?.split(" ") ?? []) {
        this.svg.querySelector(`[data-node="${end}"]`)?.classList.add("near");
      }
    }
  }
}

for (const frame of document.querySelectorAll(".picture")) new Viewer(/** @type {HTMLElement} */ (frame));
