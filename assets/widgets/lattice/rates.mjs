// A slider for each invasion rate, under the field that holds all three.

import { element } from "../../dom.mjs";

/** A number as the server writes it, which may be a fraction. */
export function numberIn(text) {
  const [above, below = 1] = text.split("/");
  return above / below;
}

export function mountRates(root, edit) {
  let rates = [];
  const sliders = ["rock", "paper", "scissors"].map((name, k) => {
    const slider = element("input", { type: "range", min: 0, max: 2, step: 0.05, ariaLabel: `Rate of ${name}` });
    slider.style.accentColor = `var(--${name})`;
    slider.onchange = () => {
      rates[k] = slider.value;
      edit({ rates: rates.join(" ") });
    };
    return slider;
  });
  root.querySelector("#control-rates .help").before(element("div", { className: "rates" }, ...sliders));

  return function show(text) {
    if (text === rates.join()) return;
    rates = text.split(",");
    sliders.forEach((slider, k) => (slider.value = numberIn(rates[k])));
  };
}
