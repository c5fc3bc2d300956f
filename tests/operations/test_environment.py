import pytest
from django.core.exceptions import ImproperlyConfigured

from screening.config.data_folder import get_or_create_secret
from screening.config.environment import database_settings, public_url, secret_variable, time_zone


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setenv("RITMSCREEN_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.setenv("RITMSCREEN_SECRET_KEY_FILE", str(tmp_path / "given"))
    return tmp_path / "given"


def test_a_secret_comes_from_the_file_that_is_named_as_an_editor_saves_it(file):
    file.write_bytes(b"\xef\xbb\xbfthe secret\r\n")
    assert get_or_create_secret("secret_key") == "the secret"
    assert not (file.parent / "data").exists()


@pytest.mark.parametrize("value", ["from the variable", ""])
def test_the_variable_wins_even_when_empty_so_the_demo_never_opens_the_real_database(file, monkeypatch, value):
    file.write_text("from the file")
    monkeypatch.setenv("RITMSCREEN_SECRET_KEY", value)
    assert secret_variable("RITMSCREEN_SECRET_KEY") == value


@pytest.mark.parametrize(("content", "words"), [(None, "cannot be read"), (b"\n", "empty"), (b"\xff\xfea\0", "UTF-8")])
def test_a_bad_file_is_refused_rather_than_replaced_by_a_new_secret(file, content, words):
    if content:
        file.write_bytes(content)
    with pytest.raises(ImproperlyConfigured, match=f"RITMSCREEN_SECRET_KEY_FILE.*{words}"):
        get_or_create_secret("secret_key")


def test_a_generated_secret_is_private_and_stays(file):
    assert get_or_create_secret("authority_secret") == get_or_create_secret("authority_secret")
    (written,) = (file.parent / "data").iterdir()
    assert written.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("url", ["mysql://u:hunter2@h/d", "u:hunter2@h/d", "postgres://u:hunter2@h:port/d"])
def test_a_bad_database_address_is_refused_without_quoting_its_password(url):
    with pytest.raises(ImproperlyConfigured, match="must look like") as refusal:
        database_settings(url)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("url", ["https://clinic.example", "http://192.0.2.7:8000", "https://клиника.example"])
def test_a_public_address_loses_its_last_slash(monkeypatch, url):
    monkeypatch.setenv("RITMSCREEN_PUBLIC_URL", f"{url}/")
    assert public_url() == url


@pytest.mark.parametrize("url", ["clinic.example", "https://", "https://clinic.example/hrv", "ftp://clinic.example"])
def test_a_public_address_that_no_link_could_use_is_refused(monkeypatch, url):
    monkeypatch.setenv("RITMSCREEN_PUBLIC_URL", url)
    with pytest.raises(ImproperlyConfigured, match="https://HOST"):
        public_url()


@pytest.mark.parametrize("name", ["Moscow", "Europe", "../UTC"])
def test_an_unknown_time_zone_is_refused_with_an_example(monkeypatch, name):
    monkeypatch.setenv("RITMSCREEN_TIME_ZONE", name)
    with pytest.raises(ImproperlyConfigured, match="Europe/Moscow"):
        time_zone()
