// Every analysis, each with a form that is made from its schema.
import { element } from "./dom.js";
import { recordOf } from "./forms/generated.js";
import { analyses } from "./openapi.js";
import { question } from "./question.js";
import { heading, plain } from "./words.js";

export function analysesScreen(route) {
  return analyses.has(route) ? form(route, analyses.get(route)) : index();
}

function index() {
  const groups = Map.groupBy(analyses, ([, { group }]) => group);
  return element("div", {}, element("h1", { tabIndex: -1 }, "All analyses"),
    element("div", { className: "index" }, [...groups].map(([group, members]) => element("section", { className: "card" },
      element("h2", {}, heading(group)),
      element("ul", {}, members.map(([route, { title }]) => element("li", {}, element("a", { href: `#analyses/${route}` }, title))))))));
}

/** In front stand the fields that are needed, and those that the example fills. */
function form(route, { title, description, schema, example }) {
  const front = Object.keys(schema.properties).filter((name) => schema.required?.includes(name) || name in example);
  const top = [element("h1", { tabIndex: -1 }, title), element("p", { className: "muted" }, plain(description))];
  return question({ key: route, route, top, control: recordOf(schema, { front }), example: () => example });
}
