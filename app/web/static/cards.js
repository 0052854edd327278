// The service lays an answer out, as it does for the report. Here its buttons and charts come to life.
import { curl, send } from "./api.js";
import { drawChart } from "./charts.js";
import { button, copy, download, element, folded } from "./dom.js";
import { showing } from "./status.js";

const ENVELOPE = ["analysis", "summary", "trusted", "result", "warnings", "charts", "version", "id"];

/** `actions` stand under the verdict and the warnings. */
export async function card(answer, request, actions) {
  const shown = { answer: Object.fromEntries(ENVELOPE.map((key) => [key, answer[key]])), request, title: answer.title, note: answer.note };
  const html = await (await send("page/card", "POST", shown)).text();
  const node = element("template", { innerHTML: html }).content.firstElementChild;
  node.querySelector("[data-actions]").append(actions);
  for (const holder of node.querySelectorAll("[data-chart]")) drawChart(holder, answer.charts[holder.dataset.chart]);
  for (const each of node.querySelectorAll("[data-table]")) {
    const save = async () => download(await (await send(`page/card?table=${each.dataset.table}`, "POST", shown)).blob(), `${each.dataset.name}.csv`);
    each.onclick = showing("Writing the table…", save);
  }
  node.querySelectorAll(".lines").forEach(showLines);
  node.append(forPrograms(answer, request));
  return node;
}

/** The simulator that was last chosen is offered first from then on. */
function showLines(lines) {
  const select = lines.querySelector("select");
  const texts = [...lines.querySelectorAll("pre")];
  const show = () => texts.forEach((text) => (text.hidden = text.dataset.tool !== select.value));
  select.selectedIndex = Math.max(0, texts.findIndex((text) => text.dataset.tool === localStorage.getItem("simverdict simulator")));
  select.onchange = () => {
    localStorage.setItem("simverdict simulator", select.value);
    show();
  };
  lines.querySelector("[data-copy]").onclick = ({ target }) => copy(texts[select.selectedIndex], target);
  show();
}

export const asJson = (value) => JSON.stringify(value, null, 2).replace(/\[\n[-+\d\s.,e]+\]/g, (list) => list.replace(/\s+/g, "").replaceAll(",", ", "));

function forPrograms(answer, request) {
  const block = (title, text) => {
    const pre = element("pre", { tabIndex: 0 }, text);
    return [element("div", { className: "row" }, title, button("Copy", ({ target }) => copy(pre, target), { className: "quiet" })), pre];
  };
  const fold = folded("JSON and curl");
  const fill = () => fold.append(...block("The request, for curl", curl(answer.analysis, request)), ...block("The answer", asJson({ ...answer, charts: undefined })));
  fold.addEventListener("toggle", fill, { once: true });
  return fold;
}
