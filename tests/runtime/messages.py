"""Lines for the local sockets: noise, any JSON, and requests that are nearly right."""

import json

from hypothesis import strategies as st

_WORDS = [
    "A.block",
    "S1",
    "S1-B.request",
    "lamp",
    "ring",
    "other",
    "road",
    "rack1",
    "",
    "\ud800",
    "\0",
    "\x1b[2J",
]
_words = st.sampled_from(_WORDS) | st.text(max_size=8)
values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | _words,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_words, inner, max_size=3),
    max_leaves=4,
)
_TYPES = [
    "status",
    "snapshot",
    "command",
    "note",
    "acknowledge",
    "isolate",
    "reset_device",
    "accept",
    "state",
]
_plausible = {
    "type": st.sampled_from(_TYPES),
    **dict.fromkeys(("tag", "who", "text", "alarm", "gate", "device"), _words),
    "tags": st.lists(_words, max_size=2),
    "on": st.booleans(),
    "values": st.dictionaries(_words, st.booleans(), max_size=2),
}
_requests = st.builds(
    lambda request, damage: request | damage,
    st.fixed_dictionaries(_plausible),
    st.dictionaries(st.sampled_from(list(_plausible)), values, max_size=1),
)
lines = st.one_of(
    _requests.map(json.dumps).map(str.encode),
    values.map(json.dumps).map(str.encode),
    st.binary(max_size=30).map(lambda noise: noise.replace(b"\n", b"")),
    st.sampled_from(
        [b"[" * 20_000, b'{"type":' + b"9" * 9000 + b"}", b'{"type":"note","who":"a","text":"\\ud800"}']
    ),
).map(lambda line: line + b"\n")
