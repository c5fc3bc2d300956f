from playwright.sync_api import expect


def test_the_demo_has_every_zone_signed_and_says_that_it_is_simulated(demo, page):
    demo.sign_in(page, "physician")
    expect(page.locator(".demo-strip")).to_contain_text("simulated")
    signed = demo.installation.query(
        "from screening.conclusions.models import Conclusion\n"
        "answer = list(Conclusion.objects.values_list('analysis__zone', 'examination__simulated').distinct())",
        demo=True,
    )
    assert {tuple(each) for each in signed} == {("green", True), ("yellow", True), ("red", True)}
    assert not (demo.installation.folder / "data/ritmscreen.sqlite3").exists()
