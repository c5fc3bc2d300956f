"""A letterhead, a logo and advice for tests, and the pages that they are entered on."""

import io

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import Image, ImageDraw

from screening.stationery.logos import prepare_logo
from screening.stationery.models import ClinicLetterhead, Logo

LETTERHEAD = {
    "name_ru": "Государственное бюджетное учреждение здравоохранения города Москвы «Городская клиническая больница "
    "№ 52 Департамента здравоохранения города Москвы»",
    "name_en": "State Budgetary Healthcare Institution of Moscow “City Clinical Hospital no. 52 of the Moscow "
    "Department of Health”",
    "address_ru": "123182, г. Москва, ул. Примерная, д. 3, корп. 2",
    "address_en": "3 Example Street, building 2, Moscow 123182",
    "licence_ru": "Л000-00000-77/00000000 от 01.02.2020",
    "telephone": "+7 495 000-00-00",
}
BLUE = (20, 80, 160)


def encoded(picture, format="PNG", **options):
    picture.save(file := io.BytesIO(), format, **options)
    return file.getvalue()


def logo(colour=BLUE, size=(600, 600)):
    """A disc with a cross, on a transparent ground."""
    picture = Image.new("RGBA", (600, 600))
    draw = ImageDraw.Draw(picture)
    draw.ellipse((0, 0, 599, 599), colour)
    draw.rectangle((250, 120, 350, 480), "white")
    draw.rectangle((120, 250, 480, 350), "white")
    return encoded(picture.resize(size))


def give_letterhead(clinic):
    own = clinic.organization
    stored = Logo.objects.create(organization=own, jpeg=prepare_logo(logo()))
    ClinicLetterhead.objects.create(organization=own, logo=stored, **LETTERHEAD)


def opened(client, page):
    """The values of a page's form, as a browser would send them untouched."""
    form = client.get(reverse(page)).context["form"]
    return {field.name: field.value() for field in form if field.value() is not None}


def save(client, page, tab=None, new_logo=None, **changes):
    """Change some fields of the page's form, or of a `tab` that was opened earlier, and send it."""
    upload = {"new_logo": SimpleUploadedFile("logo.png", new_logo)} if new_logo else {}
    return client.post(reverse(page), (tab or opened(client, page)) | changes | upload)
