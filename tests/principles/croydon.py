"""East Croydon's rungs on a bench, with each input on a switch."""

from interlocking import shipped
from interlocking.ladder.scan import Scanner
from interlocking.principles.assemble import build_logic
from interlocking.site.site import parse_site


def edited_site(name, *changes):
    """A shipped site, with pairs of old and new text."""
    text = shipped.site_path(name).read_text()
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return parse_site(text)


def croydon(*changes):
    return build_logic(edited_site("east-croydon", *changes))


class Bench:
    """It starts at rest. A tag without a dot belongs to the points."""

    def __init__(self, logic):
        self.program, self.scanner = logic.program, Scanner(logic.program)
        self.state = self.scanner.start()
        rest = (".valid", ".clear", ".normal_closed", ".normal_open", ".lock_in", ".on_power", ".level_ok")
        self.on = {tag for tag in self.program.image if tag.endswith(rest)}
        self.wait(10_000)

    @staticmethod
    def _whole(tag):
        return tag if "." in tag else f"ECR06M.{tag}"

    def __getitem__(self, tag):
        return self.state.values[self.program.index[self._whole(tag)]]

    def scan(self, elapsed_ms=50):
        self.state = self.scanner.scan(self.state, [tag in self.on for tag in self.program.image], elapsed_ms)

    def wait(self, time_ms=1500):
        for elapsed_ms in (50, time_ms, 50, 50):
            self.scan(elapsed_ms)

    def switch(self, changes):
        """One scan after changes such as `+on_power -Mass.clear`."""
        for change in changes.split():
            assert self._whole(change[1:]) in self.program.image
            (self.on.add if change[0] == "+" else self.on.discard)(self._whole(change[1:]))
        self.scan()

    def play(self, steps):
        """Changes, separated by commas. Each lasts long enough to be believed."""
        for changes in steps.split(","):
            self.switch(changes)
            self.wait()

    def press(self, command):
        self.switch(f"+{command}")
        self.switch(f"-{command}")

    def lie(self, lie):
        other = "reverse" if lie == "normal" else "normal"
        self.play(f"+{lie}_closed +{lie}_open -{other}_closed -{other}_open")

    def call(self, code, loop="COR07"):
        self.switch(f"-{loop}.clear +{loop}.call_{code}")
        self.switch(f"+{loop}.clear -{loop}.call_{code}")
