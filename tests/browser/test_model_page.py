"""The model page's editor, sliders, links and files, and its flow."""

import random

import pytest
from playwright.sync_api import expect

DECAY = "A -> B; k*A\nk = 2\nA = 1"


def test_the_plots_follow_the_text_and_outlast_a_fault_in_it(dashboard):
    page = dashboard.open("model?model=brusselator").page
    assert "period 7.157" in dashboard.finding
    editor = dashboard.control("model").locator("textarea")
    editor.fill(DECAY)
    expect(page.locator("#finding")).to_contain_text("B = 1, and nothing else")
    assert page.locator("#knobs label").all_inner_texts() == ["k", "A", "B"]
    assert page.locator(".equations p").count() == 3

    editor.fill(DECAY + "\nB -> ; kk*B")
    expect(page.locator("#control-model .refusal")).to_contain_text("Did you mean k?")
    expect(page.locator(".lines .faulty")).to_have_text("B -> ; kk*B")
    assert set(dashboard.traces("series")) == {"A", "B"}
    assert editor.input_value().endswith("kk*B")


def test_a_slider_sets_a_value_until_the_text_rewrites_it(dashboard):
    page = dashboard.open("model?model=brusselator").page
    slider = page.get_by_role("slider", name="b slider")
    slider.press("Home")
    assert "fixed point" in dashboard.settle().finding
    slider.press("End")
    assert dashboard.settle().query["values"] == "b=9"
    assert "not one number" in dashboard.type(r"values\.a", "x").text(r"#control-values\.a")
    dashboard.type(r"values\.a", "1/2")
    text = dashboard.control("model").locator("textarea").input_value()
    assert dashboard.type("model", text.replace("b = 3", "b = 1")).query["values"] == "a=0.5"
    assert "X = 0.5, Y = 2" in dashboard.finding


def test_a_click_starts_an_orbit_and_other_species_clear_it(dashboard):
    dashboard.open("model?model=brusselator&up=Y").click_at("portrait", 3, 4)
    orbit = dashboard.traces("portrait")["orbit"]
    assert (orbit["x"][0], orbit["y"][0]) == pytest.approx((3, 4), abs=0.05)
    assert dashboard.query["orbits"] == "1 1"
    assert not dashboard.type("model", DECAY).query.keys() & {"orbits", "values", "up"}
    assert "B = 1" in dashboard.finding


def test_a_long_model_travels_in_the_fragment_and_as_a_file(dashboard, tmp_path):
    text = f"{DECAY}\n# {random.Random(1).randbytes(6000).hex()}"
    (tmp_path / "long.txt").write_text(text, "utf-16")
    page = dashboard.open("model").page
    with page.expect_file_chooser() as picker:
        page.get_by_role("button", name="Open a file").click()
    picker.value.set_files(tmp_path / "long.txt")
    expect(page.locator("#finding")).to_contain_text("B = 1")
    link = dashboard.settle().page.url
    assert "/model#" in link
    dashboard.open("").open(link.removeprefix(dashboard.url))
    expect(dashboard.control("model").locator("textarea")).to_have_value(text)

    dashboard.press("Share")
    expect(page.locator("#share")).to_contain_text("too long for a QR code")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save model.txt").click()
    assert download.value.path().read_text() == text


def test_a_dropped_file_opens(dashboard):
    page = dashboard.open("model").page
    page.evaluate(
        """(text) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], "decay.txt"));
            const drop = new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true });
            document.querySelector(".plot").dispatchEvent(drop);
        }""",
        DECAY,
    )
    expect(page.locator("#finding")).to_contain_text("B = 1")


def test_a_papers_page_opens_its_model_with_its_values(dashboard):
    sentence = dashboard.open("?epsilon=1.7&mu=0.003").finding
    assert dashboard.follow("Edit this model").finding in sentence
    assert "/model?" in dashboard.page.url
