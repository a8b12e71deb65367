"""The live plots in headless Chromium."""

from urllib.parse import urlencode

from playwright.sync_api import expect

PLACE = """row => {
  const plot = document.querySelector(".js-plotly-plot");
  const trace = plot.data.find((one) => one.yaxis === "y" && one.customdata?.includes(row));
  const groups = [...plot.querySelectorAll(".subplot.xy .trace")];
  const group = groups.find((one) => one.__data__[0].trace.index === plot.data.indexOf(trace));
  const box = group.querySelectorAll(".point")[trace.customdata.indexOf(row)].getBoundingClientRect();
  return [box.x + box.width / 2, box.y + box.height / 2];
}"""
FLOWS = "document.querySelector('.js-plotly-plot').layout.xaxis3.range"


def test_hover_zoom_and_click_to_exclude_or_mark_surge(page, address, workspace, hostile):
    def hover(row):
        page.locator("[data-chart=drawn]").wait_for()
        page.mouse.move(*page.evaluate(PLACE, row))
        expect(page.locator(".hovertext")).to_contain_text(f"row {row}")

    def click(row):
        hover(row)
        page.mouse.down()
        page.mouse.up()
        expect(page.get_by_label(f"Row {row}", exact=True)).to_be_checked()

    def drag(start, end):
        (x, y), (to_x, to_y) = (page.evaluate(PLACE, row) for row in (start, end))
        page.mouse.move(x - 8, y - 8)
        page.mouse.down()
        page.mouse.move(to_x + 8, to_y + 8, steps=3)
        page.mouse.up()

    page.goto(f"{address}dataset?{urlencode({'name': hostile})}")
    click(16)
    expect(page.locator(".hovertext")).to_contain_text("polytropic head [kJ/kg]: 60")
    page.get_by_label("Reason").fill(hostile)
    page.get_by_role("button", name="Exclude", exact=True).click()
    expect(page.get_by_text("Excluded row 16.")).to_be_visible()
    hover(16)
    expect(page.locator(".hovertext")).to_contain_text(f"excluded: {hostile}")
    assert page.locator(".js-plotly-plot svg a").count() == 0
    click(14)
    page.get_by_role("button", name="Mark as surge").click()
    expect(page.get_by_text("Marked row 14 as surge.")).to_be_visible()

    hover(18)
    page.get_by_label("Box Select").click()
    drag(18, 19)
    expect(page.get_by_text("Ticked: rows 18, 19")).to_be_visible()
    page.get_by_role("button", name="Clear").click()
    page.get_by_label("Zoom", exact=True).click()
    page.wait_for_timeout(400)  # or plotly.js takes the two drags for a double click
    drag(14, 17)  # from 8,000 to 11,000 m³/h; the panel below follows
    page.wait_for_function(f"() => {FLOWS}[0] > 7500 && {FLOWS}[1] < 11500")
    stored = workspace.dataset(hostile)
    assert stored["surge_rows"] == [14]
    assert [point["row"] for point in stored["points"] if point["excluded"]] == [16]
