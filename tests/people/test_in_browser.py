from playwright.sync_api import expect


def test_a_nurse_unfolds_the_numbers_and_the_rows_she_adds_outlast_a_wrong_snils(page, demo):
    demo.sign_in(page, "operator")
    page.goto(f"{demo.url}/patients/new/?q=Numberly+Nina")
    page.locator("[name=birth_date]").fill("1980-05-17")
    page.get_by_label("Female").check()
    expect(page.get_by_label("SNILS")).to_be_hidden()
    page.get_by_text("Telephone, SNILS and other numbers").click()
    page.get_by_label("SNILS").fill("11223344596")
    page.get_by_role("button", name="Add another number").click()
    numbers, typed = page.get_by_label("Number", exact=True), {"Lab": "L-901", "Depot": "D-902"}
    for row, (system, number) in enumerate(typed.items()):
        page.get_by_label("Another number: its system").nth(row).fill(system)
        numbers.nth(row).fill(number)
    page.get_by_role("button", name="Register").click()
    expect(page.get_by_text("its checksum does not match")).to_be_visible()
    assert [field.input_value() for field in numbers.all()] == list(typed.values())
