// Shows the server's state, and sends it the user's actions. All sums are done on the server.
"use strict";

const POLL_MS = 300;
const PATIENCE_MS = 5000;
const STATUS = {
  sweeping: "Sweeping",
  waiting: "Waiting for a sweep ...",
  paused: "Paused: the trace is not live",
  guided: "Guided steps",
  stopped: "Stopped",
  disconnected: "Analyzer disconnected. Trying again ...",
};

const element = (id) => document.getElementById(id);
let version = null;
let hadStep = false;

function say(id, text) {
  const target = element(id);
  // Screen readers announce every change, so the same text is left alone.
  if (target.textContent !== text) target.textContent = text;
  target.hidden = !text;
}

// The server escapes all text within these fragments.
function fill(id, html) {
  const target = element(id);
  const scrolled = [...target.querySelectorAll(".scroll")].map((table) => table.scrollLeft);
  if (target.contains(document.activeElement)) return;
  target.innerHTML = html;
  target.querySelectorAll(".scroll").forEach((table, i) => (table.scrollLeft = scrolled[i] ?? 0));
}

function offer(id, options, chosen) {
  const select = element(id);
  const key = JSON.stringify([options, chosen]);
  if (select.dataset.key === key) return;
  select.dataset.key = key;
  select.replaceChildren(...options.map(([value, label]) => new Option(label, value)));
  select.value = chosen;
}

async function act(action, value = "") {
  try {
    const response = await fetch(`/api/${action}`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ value, length: element("length").value }),
    });
    say("error", response.ok ? "" : (await response.json()).error);
  } catch {
    say("error", "hfmeas did not answer.");
  }
  await refresh();
}

function drawFigures(figures, state) {
  const holder = element("figures");
  while (holder.children.length > figures.length) {
    Plotly.purge(holder.lastChild.lastChild);
    holder.lastChild.remove();
  }
  figures.forEach((figure, index) => {
    const isNew = index >= holder.children.length;
    if (isNew) {
      holder.insertAdjacentHTML(
        "beforeend",
        '<figure><figcaption></figcaption><div class="plot" role="img"></div></figure>',
      );
    }
    const [caption, plot] = holder.children[index].children;
    caption.textContent = figure.title;
    plot.setAttribute("aria-label", `${figure.title}. The markers give its values as text.`);
    // A finger must scroll the page, and the user's zoom must outlast each new sweep.
    const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom";
    const layout = { ...figure.layout, dragmode, uirevision: state.band + figure.title };
    Plotly.react(plot, figure.data, layout, state.plot_config);
    if (isNew) {
      plot.on("plotly_click", ({ points }) => {
        act("marker", `${(points[0].customdata ?? points[0].x).toFixed(6)}MHz`);
      });
    }
  });
}

function showStep(step) {
  element("step").hidden = !step;
  if (step) {
    say("step-title", step.title);
    say("instruction", step.instruction);
    say("caution", step.caution);
    say("doubt", step.doubt);
    element("step-keep").hidden = !step.doubt;
    if (!hadStep) element("step-sweep").focus();
  }
  hadStep = Boolean(step);
}

function showSweep(sweep, state) {
  element("headline").hidden = element("sweep").hidden = !sweep;
  if (!sweep) return;
  for (const part of ["label", "figure", "detail"]) say(`headline-${part}`, sweep.headline[part]);
  fill("warnings", sweep.warnings_html);
  fill("markers", sweep.markers_html);
  fill("details", sweep.details_html);
  drawFigures(sweep.figures, state);
}

let settled = false;  // the set-up folds away once, when it is complete

function show(state) {
  say("status", STATUS[state.status]);
  say("count", state.sweep ? `sweep ${state.sweeps}` : "");
  say("trouble", state.trouble);
  say("message", state.message);
  const calibration = state.calibrated ? "calibrated" : "no hfmeas calibration";
  say("setup-summary", `${calibration}; ${state.line ? `line ${state.line}` : "no line yet"}`);
  if (!settled && state.calibrated && state.line) element("setup").open = false;
  settled ||= Boolean(state.calibrated && state.line);
  offer("instrument", state.instruments.map((label, i) => [i, label]), state.instrument);
  offer("band", [["all", "All"], ...state.bands.map((band) => [band, band])], state.band);
  const lines = state.catalogue.map((name) => [name, name]);
  offer("line", [["?", "choose ..."], ["", "no line"], ...lines], "?");
  element("pause").setAttribute("aria-pressed", state.paused);
  element("hold").setAttribute("aria-pressed", state.holding);
  element("trim-label").hidden = state.simulated_arm_m === null;
  if (document.activeElement !== element("trim")) element("trim").value = state.simulated_arm_m;
  showStep(state.step);
  showSweep(state.sweep, state);
}

async function refresh() {
  let state;
  try {
    const signal = AbortSignal.timeout(PATIENCE_MS);
    state = await (await fetch(`/api/state?have=${version}`, { signal })).json();
  } catch {
    version = null;
    say("status", "No connection to hfmeas. Trying again ...");
    element("detector").hidden = true;
    return showSweep(null);
  }
  element("detector").hidden = state.detector_html === null;
  if (state.detector_html !== null) fill("detector-reading", state.detector_html);
  if (state.status && !(version !== null && state.version === version)) {
    version = state.version;
    show(state);
  }
}

async function poll() {
  try {
    await refresh();
  } finally {
    setTimeout(poll, POLL_MS);
  }
}

for (const button of document.querySelectorAll("[data-action]")) {
  let busy = false; // A double click must not sweep two steps on one connection.
  button.addEventListener("click", async () => {
    if (busy) return;
    busy = true;
    await act(button.dataset.action, button.value);
    busy = false;
  });
}
for (const id of ["instrument", "band"]) {
  element(id).addEventListener("change", (event) => act(id, event.target.value));
}
element("line").addEventListener("change", ({ target }) => {
  if (target.value !== "?") act("line", target.value);
});
element("length").addEventListener("change", () => {
  if (!["?", ""].includes(element("line").value)) act("line", element("line").value);
});
element("trim").addEventListener("change", (event) => act("trim", `${event.target.value}m`));
element("marker-form").addEventListener("submit", (event) => {
  event.preventDefault();
  act("marker", element("marker").value);
});
poll();
