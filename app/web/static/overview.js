// The first screen: the guided paths, and what any file says.
import { asker } from "./asking.js";
import { example, roleOf } from "./datasets.js";
import { button, element, folded } from "./dom.js";
import { SERIES_KINDS } from "./forms/columns.js";
import { fileChooser } from "./forms/files.js";
import { recordOf } from "./forms/generated.js";
import { asOptions, choice } from "./forms/inputs.js";
import { PATHS } from "./guides.js";
import { analyses, resolved } from "./openapi.js";
import { showing } from "./status.js";
import { choiceName, counted } from "./words.js";

const ROUTE = "outputs/overview";
const { schema } = analyses.get(ROUTE);
const ROLES = resolved(resolved(schema.properties.roles).additionalProperties).enum;
const ROW_KINDS = [
  ["run", "a run"], ["step", "a step of the clock"], ["entity", "a customer or an item"],
  ["event", "an event"], ["frequency", "a value and its count"], ["value", "a measurement"],
];

export async function startScreen() {
  const holder = element("div", { className: "answer" });
  const settings = element("form", { className: "card compact", hidden: true, ariaLabel: "How the file is taken" });
  let form;
  const { ask, restore, forget } = asker({ key: "start", route: ROUTE, form: settings, holder, onAnswer: ({ result }) => form.follow(result) });
  const run = () => ask(() => form.read());
  const show = async (dataset, request) => {
    settings.hidden = !dataset;
    if (!dataset) return forget();
    form = settingsOf(dataset);
    settings.replaceChildren(element("h2", {}, `${dataset.name}: ${counted(dataset.rows, "row")}`), form.node);
    await form.write(request);
  };
  const open = async (dataset) => {
    await show(dataset, {});
    if (!dataset) return;
    await showing("Analysing…", run)();
    settings.scrollIntoView();
  };
  const file = fileChooser(open);
  settings.onchange = settings.onsubmit = showing("Analysing…", run);
  const tryExample = showing("Reading…", async () => open(await file.write(await example("clinic.csv"))));
  file.node.firstChild.append(button("Try an example", tryExample));
  await restore(async (request) => show(await file.write(request.dataset), request));
  const paths = PATHS.map(({ title, blurb, steps }) => element("a", { className: "card", href: `#ask/${Object.keys(steps)[0]}` }, element("h2", {}, title), element("p", {}, blurb)));
  const drop = element("section", { id: "drop", className: "card" }, element("h2", {}, "Or see what a file says"),
    element("p", { className: "muted" }, "Drop it here: CSV, Excel, JSON, XML, a log, or results from Arena, Simio, NetLogo, JaamSim or OMNeT++."), file.node);
  return element("div", {}, element("h1", { tabIndex: -1 }, "What do you want to know?"), element("div", { className: "paths" }, paths), drop, settings, holder);
}

function settingsOf(dataset) {
  const baseline = choice([], "None");
  const guessed = ROW_KINDS.find(([kind]) => kind === dataset.row_kind)?.[1];
  const roles = rolesOf(dataset);
  const given = {
    row_kind: { label: "Each row is", control: choice(ROW_KINDS, guessed ? `${guessed} (guessed)` : "As guessed") },
    series_kind: { label: "Over time, each value is", control: choice(SERIES_KINDS, "As guessed") },
    control: { control: baseline },
    design: { control: choice([["paired", "Run by run"], ["welch", "None: independent runs"]], "Where run numbers match") },
    confidence: {},
    relative_precision: {},
  };
  Object.values(given).forEach((each) => (each.hint = ""));
  const controls = recordOf(schema, { given, front: Object.keys(given), without: ["dataset", "roles"] });
  controls.fields.row_kind.input.onchange = () => roles.write({});
  // Another reading of the rows may have other scenarios.
  roles.node.onchange = () => baseline.write(undefined);
  controls.fields.row_kind.input.addEventListener("change", roles.node.onchange);
  return {
    node: element("div", {}, controls.node, roles.node),
    read: () => ({ dataset: dataset.id, ...controls.read(""), roles: roles.read() }),
    async write(request) {
      baseline.offer(asOptions(request.control ? [request.control] : []));
      roles.write(request.roles);
      await controls.write(request);
    },
    follow(result) {
      baseline.offer(asOptions(result.scenarios.length > 1 ? result.scenarios : []));
      roles.follow(result);
    },
  };
}

/** The first rows, with each column's role above it. */
function rolesOf(dataset) {
  let corrected = new Map();
  const selects = dataset.columns.map(({ name }) => element("select", { ariaLabel: `Role of ${name}`, onchange: ({ target }) => corrected.set(name, target.value) },
    ROLES.map((role) => element("option", { value: role }, choiceName(role)))));
  const show = (taken = {}) => dataset.columns.forEach((column, i) => {
    selects[i].value = corrected.get(column.name) ?? (Object.hasOwn(taken, column.name) ? taken[column.name] : roleOf(column));
  });
  const shown = (value, i) => {
    if (typeof value !== "number") return value ?? "";
    const moment = dataset.columns[i].type === "timestamp" && new Date(1000 * value).toJSON();
    return moment ? moment.slice(0, 19).replace("T", " ") : String(Math.abs(value) < 1e5 ? Number(value.toPrecision(6)) : value);
  };
  const table = element("table", { id: "columns" },
    element("thead", {}, element("tr", {}, dataset.columns.map(({ name }, i) => element("th", { scope: "col" }, name, selects[i])))),
    element("tbody", {}, dataset.preview.slice(0, 3).map((row) => element("tr", {}, row.map((value, i) => element("td", {}, shown(value, i)))))));
  return {
    node: Object.assign(folded("The role of each column", element("div", { className: "scroll" }, table)), { open: innerWidth > 600 }),
    read: () => (corrected.size ? Object.fromEntries(corrected) : undefined),
    write(roles = {}) {
      corrected = new Map(Object.entries(roles));
      show();
    },
    follow: (result) => show(result.roles ?? {}),
  };
}
