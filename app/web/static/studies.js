// The reports. Each is a study, and its sections are the study's analyses.
import { get, patch, send } from "./api.js";
import { card } from "./cards.js";
import { button, download, element, folded } from "./dom.js";
import { remember } from "./memory.js";
import { showing } from "./status.js";
import { plain } from "./words.js";

const AT_A_TIME = 20;

export const studiesScreen = (id) => (id ? editor(encodeURIComponent(id)) : index());

async function index() {
  const search = element("input", { type: "search", ariaLabel: "Search the reports", placeholder: "Search" });
  const found = element("ul", { id: "studies" });
  const more = button("Show more");
  const list = async (cursor) => {
    const { items, next_cursor } = await get(`studies?${new URLSearchParams({ q: search.value, limit: AT_A_TIME, ...(cursor && { cursor }) })}`);
    if (!cursor) found.replaceChildren(...(items.length ? [] : [element("li", {}, "None found. Add any answer to a report, and it starts one.")]));
    found.append(...items.map((study) => element("li", {},
      element("a", { href: `#studies/${study.id}` }, study.name), element("span", { className: "muted" }, ` ${study.created_at.slice(0, 10)}`))));
    Object.assign(more, { hidden: !next_cursor, onclick: showing("Loading…", () => list(next_cursor)) });
  };
  await list();
  return element("div", { className: "card" }, element("h1", { tabIndex: -1 }, "Reports"),
    element("form", { className: "row", onsubmit: showing("Searching…", () => list()) }, search, element("button", {}, "Find")), found, more);
}

/** In the report's order. */
async function analysesIn(id) {
  const all = [];
  for (let cursor = ""; cursor !== null;) {
    const { items, next_cursor } = await get(`studies/${id}/analyses?charts=false${cursor && `&cursor=${encodeURIComponent(cursor)}`}`);
    all.push(...items.map((each) => ({ id: each.id, position: each.position ?? Number.MAX_SAFE_INTEGER })));
    cursor = next_cursor;
  }
  return all.reverse().sort((a, b) => a.position - b.position).map((each) => each.id);
}

async function editor(id) {
  const [study, waiting] = await Promise.all([get(`studies/${id}`), analysesIn(id)]);
  const sections = element("div", { id: "study" });
  const showMore = async () => {
    sections.append(...await Promise.all(waiting.splice(0, AT_A_TIME).map(section)));
    more.hidden = !waiting.length;
  };
  const more = button("Show more sections", showing("Loading…", showMore));
  await showMore();
  return element("div", {}, cover(study), sections, more);
}

let saving = Promise.resolve();

/** An entry that is saved when it is left. Whatever reads the study next waits for that. */
function entry(label, tag, properties, save) {
  const input = element(tag, properties);
  input.onchange = showing("Saving…", () => {
    const saved = saving.then(() => save(input.value));
    saving = saved.catch(() => {});
    return saved;
  });
  return element("label", { className: "entry" }, label, input);
}

function cover(study) {
  const title = element("h1", { tabIndex: -1 }, study.name);
  const change = async (changes) => {
    study = await patch(`studies/${study.id}`, changes);
    title.textContent = study.name;
    remember("report", study.name);
  };
  const report = async () => (await saving.then(() => send(`v1/studies/${study.id}/report`))).blob();
  const open = async () => {
    const tab = window.open(); // now, while the browser still knows of the click
    await report().then((blob) => (tab.location = URL.createObjectURL(blob)), (error) => {
      tab.close();
      throw error;
    });
  };
  return element("div", { className: "card" }, title,
    entry("The report's title", "input", { type: "text", value: study.name, maxLength: 200 }, (name) => change({ name })),
    entry("What it is about", "textarea", { value: study.description, rows: 2 }, (description) => change({ description })),
    element("div", { className: "row actions" },
      button("Download the report", showing("Drawing the report…", async () => download(await report(), `${study.name}.html`)), { className: "primary" }),
      button("Open it, to print or save as PDF", showing("Drawing the report…", open))));
}

async function section(id) {
  const stored = await get(`analyses/${id}?charts=true`);
  const actions = element("div");
  const node = stored.result
    ? await card(stored, stored.request, actions)
    : element("article", { className: "card" }, element("p", {}, plain(stored.error?.detail ?? `This analysis is ${stored.status}.`), " It is not in the report."), actions);
  const move = (by) => showing("Moving…", async ({ target }) => {
    const all = [...node.parentNode.children];
    const position = all.indexOf(node) + by;
    if (!all[position]) return;
    await patch(`analyses/${id}`, { position });
    node[by < 0 ? "after" : "before"](all[position]);
    target.scrollIntoView({ block: "center" });
  });
  const remove = async () => {
    if (!confirm("Remove this section, and its stored answer, for good?")) return;
    await send(`v1/analyses/${id}`, "DELETE");
    node.remove();
  };
  actions.append(element("div", { className: "row" }, button("Move up", move(-1)), button("Move down", move(1)), button("Remove", showing("Removing…", remove))));
  if (stored.result) actions.append(wording(stored, node));
  return node;
}

function wording(stored, node) {
  const change = async (changes) => {
    const changed = await card({ ...await patch(`analyses/${stored.id}`, changes), charts: null }, stored.request, "");
    for (const part of ["[data-title]", ".remark"]) node.querySelector(part).replaceWith(changed.querySelector(part));
  };
  return folded("Retitle or add a note",
    entry("Title", "input", { type: "text", value: node.querySelector("[data-title]").textContent, maxLength: 300 }, (title) => change({ title })),
    entry("Your note", "textarea", { value: stored.note ?? "", rows: 2 }, (note) => change({ note })));
}
