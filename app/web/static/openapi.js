// The analyses and their fields are whichever the service's own OpenAPI document lists.
const { paths, components } = await (await fetch("openapi.json")).json();

export const named = (name) => ({ ...components.schemas[name], name });

/** With its reference followed, and without the choice of null, which an empty field stands for. */
export function resolved({ $ref, anyOf, ...schema }) {
  if ($ref) return resolved({ ...named($ref.split("/").at(-1)), ...schema });
  const forms = anyOf?.filter(({ type }) => type !== "null");
  if (forms?.length === 1) return resolved({ ...forms[0], ...schema });
  return forms ? { ...schema, oneOf: forms } : schema;
}

/** The forms that a value may take. Those of a family or a model count as one. */
export function formsOf(schema) {
  return schema.oneOf.map(resolved).flatMap((form) => (form.oneOf && !form.discriminator ? formsOf(form) : form));
}

export const analyses = new Map(Object.entries(paths)
  .filter(([, { post }]) => post?.parameters?.some(({ name }) => name === "study"))
  .map(([path, { post: { summary, description, tags, requestBody } }]) => {
    const { schema, example } = requestBody.content["application/json"];
    return [path.replace("/v1/", ""), { title: summary, description, group: tags[0], schema: resolved(schema), example }];
  }));

export const readingOptions = {
  properties: Object.fromEntries(paths["/v1/datasets"].post.parameters
    .filter((each) => each.in === "query" && each.name !== "name")
    .map(({ name, schema }) => [name, schema])),
};
