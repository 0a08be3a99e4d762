// Typesets a view's equations when they come into sight. MathJax takes a second to load, which
// would otherwise hold up the plots.

const nearing = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    if (!isIntersecting) continue;
    nearing.unobserve(target);
    window.dash_clientside.set_props(target.dataset.math, { mathjax: true });
  }
});

export function typesetWhenSeen(root) {
  nearing.disconnect();
  for (const card of root.querySelectorAll("[data-math]")) nearing.observe(card);
}
