from playwright.sync_api import expect

from tests.people.making import SNILS


def test_a_nurse_unfolds_the_numbers_adds_a_row_and_finds_the_card_by_each(page, demo):
    demo.sign_in(page, "operator")
    page.goto(f"{demo.url}/patients/new/?q=Numberly+Nina")
    page.locator("[name=birth_date]").fill("1980-05-17")
    page.get_by_label("Female").check()
    expect(page.get_by_label("SNILS")).to_be_hidden()
    page.get_by_text("Telephone, SNILS and other numbers").click()
    page.get_by_label("SNILS").fill("11223344595")
    page.get_by_role("button", name="Add another number").click()
    for row, (system, number) in enumerate((("Lab", "L-901"), ("Depot", "D-902"))):
        page.get_by_label("Another number: its system").nth(row).fill(system)
        page.get_by_label("Number", exact=True).nth(row).fill(number)
    page.get_by_role("button", name="Register").click()
    page.wait_for_url("**/upload/")
    for number in (SNILS, "L-901", "D-902"):
        page.goto(f"{demo.url}/patients/?q={number}")
        expect(page.locator("#found tbody tr")).to_contain_text(["Numberly Nina"])
