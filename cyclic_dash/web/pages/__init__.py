"""Every page by its route, in the order of the header."""

from cyclic_dash.web.pages import period, simplex

PAGES = {
    page.name: page
    for page in (
        simplex.PAGE,
        period.PAGE,
    )
}
