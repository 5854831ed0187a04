import signal
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

import pytest

from interlocking.files.errors import InputError
from interlocking.panel.users import checked_name, editing_users, has_password, new_user, read_users
from tests.panel.rig import PASSWORD, cheap_hash, write_users


def test_users_are_added_listed_and_removed_and_the_panel_serves_them(cli, tmp_path):
    path, state = tmp_path / "users.yaml", ("--state", tmp_path)
    add = ("user", "add", "Zoë O'Neill", "--role", "controller", *state)
    assert cli(*add, input=f"{PASSWORD}\r\n").returncode == 0
    user = read_users(path)["Zoë O'Neill"]
    assert user.password_hash.startswith("$argon2id$")
    assert has_password(user, PASSWORD) and not has_password(user, PASSWORD.upper())
    assert PASSWORD not in path.read_text() and path.stat().st_mode & 0o777 == 0o600
    again = cli(*add, input="another password\n")
    assert again.returncode == 2 and "--replace" in again.stderr
    assert cli("user", "list", *state).stdout == "controller  Zoë O'Neill\n"
    command = [sys.executable, "-m", "interlocking", "panel", "--port", "0", "--for", "2min", *state]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as panel:
        try:
            address = panel.stdout.readline().strip()
            assert address.startswith("http://127.0.0.1:")
            assert b"Log in" in build_opener(ProxyHandler({})).open(address).read()
        finally:
            panel.send_signal(signal.SIGTERM)
    assert panel.returncode == 0
    assert cli("user", "remove", "Zoë O'Neill", *state).returncode == 0
    assert read_users(path) == {}


@pytest.mark.parametrize("name", ["", "demo", " ann", "a\nb", "<b>", "a" * 65])
def test_names_that_would_mislead_in_the_record_are_refused(name):
    with pytest.raises(ValueError, match="name"):
        checked_name(name)


def test_a_short_password_is_refused():
    with pytest.raises(ValueError, match="from 10"):
        new_user("viewer", "123456789")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format: 1", "format: 2", "newer than this release"),
        ("format: 1", "", "format"),
        ("viewer", "veiwer", "viewer"),
        (cheap_hash(), PASSWORD, "not an argon2 hash"),
    ],
    ids=["newer", "unversioned", "role", "hash"],
)
def test_a_file_that_is_not_understood_is_refused_and_left_alone(tmp_path, old, new, cause):
    path = write_users(tmp_path / "users.yaml")
    path.write_text(text := path.read_text().replace(old, new))
    with pytest.raises(InputError, match=cause), editing_users(path):
        pass
    assert path.read_text() == text


def test_editing_keeps_permissions_and_names_that_look_like_other_values(tmp_path):
    path = write_users(tmp_path / "users.yaml")
    path.chmod(0o640)
    names = ["007", "no", "null", "1e3", "1.50"]
    with editing_users(path) as users:
        users |= dict.fromkeys(names, users["vera"])
    assert list(read_users(path))[-5:] == names
    assert path.stat().st_mode & 0o777 == 0o640
