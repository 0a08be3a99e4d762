import json

from playwright.sync_api import expect

from cyclic_dash.studies.validation.validation import claims_of


def test_the_table_fills_and_export_has_the_result_behind_each_row(dashboard):
    page = dashboard.open("validation?paper=yang", finished=False).page
    rows = page.locator("#panel-claims tbody tr")
    expect(rows).to_have_count(len(claims_of("yang")))
    expect(rows.first).to_contain_text("✓ Agrees")

    page.get_by_role("button", name="Export").click()

    def exported(feed):
        with page.expect_download() as download:
            page.get_by_label(f"{feed} as json").click()
        return json.loads(download.value.path().read_bytes())

    assert exported("claims")["tables"]["claims"]["verdict"][0] == "agrees"
    first = exported("row 1, Fig. 1a")
    assert (first["study"], first["summary"]["attractor"]) == ("simplex", "limit cycle")
