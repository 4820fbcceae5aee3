// Draws each Gantt chart on a canvas, from the data of viewer.py, and lets it be explored.
// A user's text reaches the page only through fillText and textContent, so it is never markup.

const AXIS = 40, FONT = `system-ui, -apple-system, "Segoe UI", Roboto, "Liberation Sans", sans-serif`;
const WORK = 0, SETUP = 1, TRANSPORT = 2, WAIT = 3;
const KIND_WORDS = ["", " (set-up)", " (transport)", " (waiting)"];

class Viewer {
  constructor(root) {
    const data = JSON.parse(root.querySelector("script").textContent);
    Object.assign(this, {root, data, clock: clockFor(data), low: data.low, high: data.high});
    for (const name of ["lanes", "tip", "range", "lit"]) this[`${name}Box`] = root.querySelector(`.${name}`);
    this.canvas = root.querySelector("canvas");
    this.search = root.querySelector("input");
    this.pen = this.canvas.getContext("2d");
    this.lit = null;
    this.chosen = null;
    this.layOut();
    this.listen();
    new ResizeObserver(() => this.resize()).observe(this.lanesBox);
  }

  layOut() {
    const {lanes, texts, colours, calendars} = this.data;
    const tracks = lanes.reduce((sum, lane) => sum + lane[1], 0);
    const usual = tracks <= 12 ? 34 : tracks <= 30 ? 24 : 18;
    let top = 0;
    this.lanes = lanes.map(([name, levels, calendar, bars]) => {
      const height = levels === 1 ? usual : 16 * levels + 4;
      const lane = {name, top, height, track: (height - 2) / levels, breaks: calendars[calendar]};
      lane.bars = bars.map(([start, end, level, kind, critical, label, job, detail]) => ({
        lane, start, end, level, kind, critical, colour: colours[label] ?? "#9aa5b2",
        label: texts[label], job: texts[job], detail: texts[detail],
      }));
      top += height;
      return lane;
    });
    this.bars = this.lanes.flatMap(lane => lane.bars);
    this.fullHeight = AXIS + top;
    this.lanesBox.style.height = `${this.fullHeight}px`;
    this.pen.font = `12px ${FONT}`;
    const widest = this.lanes.reduce((most, lane) => Math.max(most, this.widthOf(lane.name)), 20);
    this.left = Math.min(190, widest) + 14;
  }

  resize() {
    const {clientWidth, clientHeight} = this.lanesBox;
    if (!clientWidth) return;
    [this.width, this.height] = [clientWidth, clientHeight];
    this.canvas.width = clientWidth * devicePixelRatio;
    this.canvas.height = clientHeight * devicePixelRatio;
    Object.assign(this.canvas.style, {width: `${clientWidth}px`, height: `${clientHeight}px`});
    this.canvas.nextElementSibling.style.height = `${this.fullHeight - clientHeight}px`;
    this.draw();
  }

  // Moving about.

  get perUnit() { return (this.width - 6 - this.left) / (this.high - this.low); }
  x(time) { return this.left + (time - this.low) * this.perUnit; }
  timeAt(x) { return this.low + (x - this.left) / this.perUnit; }

  show(low, length) {
    const whole = this.data.high - this.data.low;
    length = Math.min(whole, Math.max(length, whole / 1e5));
    this.low = Math.max(this.data.low, Math.min(low, this.data.high - length));
    this.high = this.low + length;
    this.redraw();
  }

  zoom(factor, about = (this.low + this.high) / 2) {
    const whole = this.data.high - this.data.low;
    factor = Math.min(factor, (this.high - this.low) / (whole / 1e5));
    this.show(about - (about - this.low) / factor, (this.high - this.low) / factor);
  }

  pan(pixels) { this.show(this.low + pixels / this.perUnit, this.high - this.low); }

  goToLit() {
    const bars = [...this.lit ?? []];
    if (!bars.length) return;
    const low = bars.reduce((least, bar) => Math.min(least, bar.start), Infinity);
    const high = bars.reduce((most, bar) => Math.max(most, bar.end), -Infinity);
    const margin = (high - low || this.high - this.low) / 10;
    this.lanesBox.scrollTop = bars[0].lane.top;
    this.show(low - margin, high - low + 2 * margin);
  }

  // Lighting up.

  light(words, test) {
    this.lit = test ? new Set(this.bars.filter(test)) : null;
    const count = this.lit?.size;
    const found = count ? `${count.toLocaleString("en")} bar${count > 1 ? "s" : ""}` : "not found";
    this.litBox.textContent = test ? `${words}: ${found}` : "";
    this.redraw();
  }

  // Clicks on one bar go from its job to its product, and then to nothing.
  choose(bar) {
    const fields = ["job", "label"].filter(field => bar?.[field]);
    const now = fields.findIndex(field => this.chosen?.field === field && this.chosen.bar === bar);
    const field = fields[now + 1];
    this.chosen = {bar, field};
    this.search.value = "";
    this.light(bar?.[field], field && (other => other[field] === bar[field]));
  }

  // A whole name is meant as it stands, so that J1 does not light up J10 too.
  find() {
    const wanted = this.search.value.trim().toLowerCase();
    const names = bar => [bar.job, bar.label, bar.lane.name].map(name => name.toLowerCase());
    const isNamed = bar => names(bar).includes(wanted);
    const mentions = bar => [...names(bar), bar.detail.toLowerCase()].some(text => text.includes(wanted));
    this.chosen = null;
    this.light(this.search.value.trim(), wanted && (this.bars.some(isNamed) ? isNamed : mentions));
  }

  barAt({offsetX, offsetY}) {
    const y = offsetY - AXIS + this.lanesBox.scrollTop;
    const lane = this.lanes.find(each => y < each.top + each.height);
    if (!lane || offsetY < AXIS || offsetX < this.left) return undefined;
    const level = Math.floor(Math.min(Math.max(y - lane.top - 1, 0), lane.height - 3) / lane.track);
    const distance = bar => Math.max(this.x(bar.start) - offsetX, offsetX - this.x(bar.end), 0);
    const near = lane.bars.filter(bar => bar.level === level && distance(bar) <= 2);
    return near.sort((one, other) => distance(one) - distance(other))[0];
  }

  point(event) {
    const bar = event && this.barAt(event);
    this.tipBox.hidden = !bar;
    this.canvas.style.cursor = bar ? "pointer" : "";
    if (!bar) return;
    const what = [...new Set([bar.job, bar.label])].filter(Boolean).join(", ") + KIND_WORDS[bar.kind];
    const when = `${bar.lane.name}: ${this.clock.words(bar.start)} to ${this.clock.words(bar.end)}`;
    this.tipBox.textContent = [what, when, bar.detail, bar.critical && "Critical"].filter(Boolean).join("\n");
    this.tipBox.style.left = `${Math.min(event.clientX + 14, innerWidth - this.tipBox.offsetWidth - 20)}px`;
    const below = event.clientY + 16, height = this.tipBox.offsetHeight;
    this.tipBox.style.top = `${below + height < innerHeight ? below : below - height - 28}px`;
  }

  listen() {
    const on = (target, name, act) => target.addEventListener(name, act, {passive: false});
    const acts = {
      in: () => this.zoom(2), out: () => this.zoom(0.5),
      all: () => this.show(this.data.low, Infinity), clear: () => this.choose(undefined),
      earlier: () => this.pan(-this.width / 5), later: () => this.pan(this.width / 5),
    };
    const keys = {"+": "in", "=": "in", "-": "out", 0: "all", Escape: "clear", ArrowLeft: "earlier", ArrowRight: "later"};
    for (const button of this.root.querySelectorAll("button")) on(button, "click", acts[button.dataset.do]);
    on(this.lanesBox, "keydown", event => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      acts[keys[event.key]]();
    });
    on(this.lanesBox, "scroll", () => this.redraw());
    on(this.search, "input", () => this.find());
    on(this.search, "keydown", event => event.key === "Enter" && this.goToLit());
    on(this.canvas, "wheel", event => {
      const sideways = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
      const turned = Math.max(-100, Math.min(100, event.deltaY * (event.deltaMode ? 33 : 1)));
      if (event.ctrlKey || event.metaKey) this.zoom(2 ** (-turned / 150), this.timeAt(event.offsetX));
      else if (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY)) this.pan(sideways);
      else return;
      event.preventDefault();
    });
    let press = null, wasDragged = false;
    on(this.canvas, "pointerdown", event => {
      [press, wasDragged] = [event, false];
      this.canvas.setPointerCapture(event.pointerId);
    });
    on(this.canvas, "pointermove", event => {
      if (!press) return this.point(event);
      const across = press.clientX - event.clientX, down = press.clientY - event.clientY;
      if (!wasDragged && Math.hypot(across, down) < 4) return;
      [press, wasDragged] = [event, true];
      this.lanesBox.scrollTop += down;
      this.pan(across);
    });
    for (const name of ["pointerup", "pointercancel"]) on(this.canvas, name, () => { press = null; });
    on(this.canvas, "pointerleave", () => this.point(null));
    on(this.canvas, "click", event => wasDragged || this.choose(this.barAt(event)));
    on(this.canvas, "dblclick", event => {
      acts.clear();
      this.zoom(2, this.timeAt(event.offsetX));
    });
  }

  // Drawing.

  redraw() {
    this.tipBox.hidden = true;
    this.frame ||= requestAnimationFrame(() => this.draw());
  }

  draw() {
    const {pen} = this, offset = AXIS - this.lanesBox.scrollTop;
    this.frame = 0;
    this.rangeBox.textContent = this.clock.range(this.low, this.high);
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.textBaseline = "middle";
    this.fill("#fff", 0, 0, this.width, this.height);
    const inView = lane => lane.top + lane.height + offset > AXIS && lane.top + offset < this.height;
    this.lanes.forEach((lane, number) => {
      if (!inView(lane)) return;
      if (number % 2 === 0) this.fill("#f6f8fa", 0, lane.top + offset, this.width, lane.height);
      const isLit = this.lit && lane.bars.some(bar => this.lit.has(bar));
      pen.font = `12px ${FONT}`;
      const ink = !this.lit || isLit ? "#1b2533" : "#aab3bf";
      this.write(this.cut(lane.name, this.left - 12), ink, "right", this.left - 8, lane.top + offset + lane.height / 2);
    });
    const ticks = this.clock.ticks(this.low, this.high, Math.max(2, (this.width - this.left) / 90));
    for (const [time] of ticks) this.fill("#e3e8ee", Math.round(this.x(time)), AXIS, 1, this.height);
    for (const lane of this.lanes.filter(inView)) this.drawLane(lane, lane.top + offset);
    this.drawAxis(ticks);
  }

  drawLane(lane, top) {
    const inView = (start, end) => start <= this.high && end >= this.low;
    const across = (start, end) => [this.x(Math.max(start, this.low)), this.x(Math.min(end, this.high))];
    const bars = lane.bars.filter(bar => inView(bar.start, bar.end));
    const isDim = bar => this.lit && !this.lit.has(bar);
    const placed = [...bars.filter(isDim), ...bars.filter(bar => !isDim(bar))]
      .map(bar => [bar, ...across(bar.start, bar.end), top + 1 + bar.level * lane.track]);
    for (const [bar, left, right, y] of placed) this.drawBar(bar, left, right - left, y, isDim(bar));
    // Breaks lie over the bars, since work may pause through them.
    this.pen.globalAlpha = this.lit ? 0.4 : 1;
    for (const [start, end] of lane.breaks) {
      const [left, right] = across(start, end);
      if (inView(start, end)) this.fill("#c4cbd5a0", left, top, right - left, lane.height);
    }
    this.pen.globalAlpha = 1;
    this.pen.font = `11px ${FONT}`;
    for (const [bar, left, right, y] of placed) {
      if (bar.kind !== WORK || right - left < 12 || isDim(bar)) continue;
      const {job, label} = bar, room = right - left - 3;
      const names = !job ? [label] : job.includes(label) ? [job, label] : [`${job} ${label}`, job];
      const words = names.find(each => this.widthOf(each) <= room)
        ?? (room >= 60 ? this.cut(names.at(-1), room) : "");
      this.write(words, "#111a26", "center", (left + right) / 2, y + lane.track / 2 + 0.5);
    }
  }

  drawBar(bar, left, width, top, isDim) {
    const {pen} = this, isLit = this.lit && !isDim;
    const inset = bar.lane.track * (bar.kind === WAIT ? 0.36 : 0.08);
    const shown = Math.max(width > 3 ? width - 1 : width, isLit ? 3 : 0.8);
    const box = [left, top + inset, shown, bar.lane.track - 2 * inset];
    pen.globalAlpha = isDim ? 0.15 : bar.kind === TRANSPORT ? 0.4 : bar.kind === WAIT ? 0.6 : 1;
    this.fill(bar.kind !== SETUP ? bar.colour : width > 3 ? this.hatch : "#b4bcc7", ...box);
    // An outline would fill a narrow bar, so a narrow critical one is underlined.
    if (bar.critical && width <= 10) this.fill("#111a26", left, box[1] + box[3] - 2, Math.max(width, 1), 2);
    if (isLit || (bar.critical && width > 10)) {
      Object.assign(pen, {strokeStyle: "#111a26", lineWidth: bar.critical ? 1.5 : 1});
      pen.strokeRect(...box);
    }
  }

  drawAxis(ticks) {
    this.fill("#fff", 0, 0, this.width, AXIS);
    this.fill("#aab3bf", this.left, AXIS - 1, this.width, 1);
    this.pen.font = `11.5px ${FONT}`;
    for (const [time, words] of ticks) {
      const half = this.widthOf(words) / 2, x = Math.max(half, Math.min(this.x(time), this.width - half));
      this.fill("#aab3bf", Math.round(this.x(time)), AXIS - 4, 1, 4);
      this.write(words, "#5a6675", "center", x, AXIS - 12);
    }
    const marks = this.data.marks.filter(([time]) => time >= this.low && time <= this.high);
    let freeFrom = 0, lastLine = -Infinity;
    for (const [time, name] of marks) {
      const x = Math.round(this.x(time)), words = this.cut(name, 160);
      if (x < lastLine + 8) continue;
      lastLine = x;
      for (let y = AXIS; y < this.height; y += 6) this.fill(marks.length < 8 ? "#66717f" : "#c3cad3", x, y, 1, 3);
      if (x - 3 - this.widthOf(words) < freeFrom) continue;
      this.fill("#66717f", x, 2, 1, 15);
      this.write(words, "#5a6675", "right", x - 3, 10);
      freeFrom = x + 4;
    }
  }

  get hatch() {
    if (this.pattern) return this.pattern;
    const tile = Object.assign(document.createElement("canvas"), {width: 6, height: 6}).getContext("2d");
    Object.assign(tile, {fillStyle: "#e2e6eb", strokeStyle: "#7b8694", lineWidth: 1.4});
    tile.fillRect(0, 0, 6, 6);
    tile.stroke(new Path2D("M-1 7L7 -1M-1 1L1 -1M5 7L7 5"));
    return this.pattern = this.pen.createPattern(tile.canvas, "repeat");
  }

  fill(style, ...box) {
    this.pen.fillStyle = style;
    this.pen.fillRect(...box);
  }

  write(words, fillStyle, textAlign, x, y) {
    Object.assign(this.pen, {fillStyle, textAlign}).fillText(words, x, y);
  }

  widthOf(words) { return this.pen.measureText(words).width; }

  // The middle goes, since long names tend to differ at their ends.
  cut(words, room) {
    if (this.widthOf(words) <= room) return words;
    const letters = [...words];
    const half = Math.max(1, Math.floor(letters.length * room / this.widthOf(words) / 2) - 1);
    return `${letters.slice(0, half).join("")}…${letters.slice(-half).join("")}`;
  }
}

// The still pictures stay hidden only while every viewer works.
document.documentElement.classList.add("scripted");
addEventListener("error", event => event.error && document.documentElement.classList.remove("scripted"));
addEventListener("DOMContentLoaded", () => {
  for (const root of document.querySelectorAll(".viewer")) new Viewer(root);
});
