"""Outcomes as JUnit XML."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from interlocking.emulator.scenarios.run import Outcome
from interlocking.files.errors import printable


def junit_xml(outcomes: Sequence[Outcome], unusable: Sequence[Outcome]) -> bytes:
    suites = Element("testsuites")
    suite = SubElement(suites, "testsuite", name="interlocking", tests=str(len(outcomes) + len(unusable)))
    suite.set("failures", str(sum(not outcome.passed for outcome in outcomes)))
    suite.set("errors", str(len(unusable)))
    for kind, group in (("failure", outcomes), ("error", unusable)):
        for outcome in group:
            file = printable(str(outcome.path))
            case = SubElement(suite, "testcase", classname=file, name=printable(outcome.name), file=file)
            if not outcome.passed:
                lines = [printable(line) for line in outcome.lines]
                SubElement(case, kind, message=lines[0] if lines else "").text = "\n".join(lines)
    indent(suites)
    xml: bytes = tostring(suites, encoding="utf-8", xml_declaration=True)
    return xml
