// Draws the fields that the server describes.
import { all, make, whenChanged } from "./dom.js";

export function drawn({ name, label, hint, unit, choices }, value, lengthUnit) {
  const input = choices.length
    ? make("select", { name }, ...choices.map(([key, text]) => new Option(text, key)))
    : make("input", { name, placeholder: hint, dataset: { unit } });
  input.value = value ?? "";
  if (input.selectedIndex < 0) input.selectedIndex = 0; // The usual choice is the empty one.
  const unitName = unit === "length" ? lengthUnit : unit;
  return make("label", {}, unitName ? `${label}, ${unitName}` : label, input);
}

// Each `data-choices` is placed by hand, and gets the choices of its field in that form.
export function showChoices(state) {
  for (const select of all("[data-choices]:empty")) {
    const { choices } = state.form_fields[select.dataset.choices].find(({ name }) => name === select.name);
    select.append(...choices.map(([key, text]) => new Option(text, key)));
  }
}

// Each `data-more` gets those fields of its form that the page has not placed by hand.
export function showMoreFields(state) {
  for (const holder of all("[data-more]")) {
    const form = holder.dataset.more;
    const typed = state.forms[form] ?? {};
    whenChanged(holder, [typed, state.length_unit], () => {
      holder.replaceChildren();
      const placed = all("[name]", holder.closest(".card, section")).map((field) => field.name);
      const rest = state.form_fields[form].filter(({ name }) => !placed.includes(name));
      holder.append(...rest.map((field) => drawn(field, typed[field.name], state.length_unit)));
    });
  }
}
