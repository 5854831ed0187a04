import asyncio

import pytest

from interlocking.panel.logins import SHIFT_S, Logins, Throttled
from interlocking.panel.users import editing_users
from tests.panel.rig import PASSWORD, write_users


class Clock:
    now_s = 0.0

    def __call__(self):
        return self.now_s


@pytest.fixture
def door(tmp_path):
    return Logins(write_users(tmp_path / "users.yaml"), clock := Clock()), clock


async def test_the_wait_doubles_and_holds_only_for_that_address(door):
    logins, clock = door
    for _ in range(5):
        assert await logins.log_in("colin", "wrong", "desk 1") is None
    for wait_s in (5, 10, 20, 40, 80, 160, 300, 300):
        with pytest.raises(Throttled, match=f"in {wait_s} s"):
            await logins.log_in("colin", PASSWORD, "desk 1")
        assert await logins.log_in("colin", PASSWORD, "desk 2")
        clock.now_s += wait_s
        assert await logins.log_in("colin", "wrong", "desk 1") is None
    clock.now_s += 300
    assert await logins.log_in("colin", PASSWORD, "desk 1")


async def test_tries_at_once_or_under_many_names_gain_nothing(door):
    logins, _ = door
    names = ["colin", "cora", "mona", "vera"]
    tries = (logins.log_in(name, "wrong", "desk") for name in names for _ in range(9))
    assert (await asyncio.gather(*tries, return_exceptions=True)).count(None) == 20
    with pytest.raises(Throttled):
        await logins.log_in("another", "wrong", "desk")


async def test_good_logins_are_never_throttled_and_the_oldest_are_dropped(door):
    logins, _ = door
    keys = [await logins.log_in("colin", PASSWORD, "desk") for _ in range(30)]
    assert [bool(logins.find(key)) for key in keys] == [False] * 10 + [True] * 20


async def test_a_login_ends_with_the_shift_or_a_change_of_role(door, tmp_path):
    logins, clock = door
    colin, vera = [await logins.log_in(name, PASSWORD, "desk") for name in ("colin", "vera")]
    with editing_users(tmp_path / "users.yaml") as users:
        users["colin"] = users["vera"]
    clock.now_s = SHIFT_S - 1
    assert (logins.find(colin), logins.find(vera).role) == (None, "viewer")
    clock.now_s = SHIFT_S
    assert logins.find(vera) is None


async def test_a_slip_in_the_users_file_locks_nobody_out(door, tmp_path):
    logins, _ = door
    (tmp_path / "users.yaml").write_text("users: [")
    assert await logins.log_in("colin", PASSWORD, "desk")
