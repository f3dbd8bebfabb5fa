"""The format of the tests: lit's shell tests, in which no command can fail unnoticed.

`set -e` would not do. It passes over `a && b` when `a` fails, over `! a`, and over the whole body
of a function whose caller tests it. So each RUN line is parsed, and each statement in it gets an
`|| exit`, or in a function an `|| return`. The shell drops the status of `$(...)` and `<(...)`, so
these leave a note in a file when they fail.

A command may fail if it is the condition of `if`, `while` or `until`, if `||` follows it, or if the
next command reads `$?`.
"""

import re
import shlex
from pathlib import Path
from typing import Any

import lit.formats
import lit.Test
from lit import TestRunner

ENDS_WORD = r"(?![^\s;&|()<>])"
ENDS_LIST = rf"\Z|\)|;;|;&|(?:\}}|do|done|then|elif|else|fi|esac){ENDS_WORD}"
READS_STATUS = r"[^;&|]*\$(?:\?|\{?PIPESTATUS)"
NOTE = "note_failed_substitution"


class Refused(Exception):
    """A line whose failures could not be made to count."""


class Line:
    """One RUN line. Each method reads a part of bash's grammar, and notes what to insert."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.at = 0
        self.insertions: list[tuple[int, str]] = []
        self.has_background_job = False
        self.statements("exit")
        self.expect(r"\Z")

    def guarded(self) -> str:
        text = self.text
        for at, insertion in reversed(self.insertions):
            text = text[:at] + insertion + text[at:]
        return text

    def sees(self, pattern: str) -> re.Match[str] | None:
        return re.compile(rf"\s*(?:{pattern})").match(self.text, self.at)

    def take(self, pattern: str) -> bool:
        match = self.sees(pattern)
        if match:
            self.at = match.end()
        return bool(match)

    def keyword(self, pattern: str) -> bool:
        return self.take(f"(?:{pattern}){ENDS_WORD}")

    def expect(self, pattern: str) -> None:
        if not self.take(pattern):
            raise Refused(f"cannot parse the end of this line: {self.text[self.at:]!r}")

    def statements(self, leave: str, is_condition: bool = False) -> None:
        while not self.sees(ENDS_LIST):
            self.command(leave)
            while self.take(r"&&|\|[|&]?"):
                self.command(leave)
            end = self.at
            if self.take("&"):
                self.has_background_job = True
                continue
            self.take(";(?![;&])")
            if not (is_condition and self.sees(ENDS_LIST)) and not self.sees(READS_STATUS):
                self.insertions.append((end, f" || {leave} "))

    def command(self, leave: str) -> None:
        while self.keyword("!|time"):
            pass
        start = self.at
        if self.take(r"function\s+[\w-]+(?:\s*\(\))?|[\w-]+\s*\(\)"):
            self.command("return")
        elif self.take(r"(?=\(\()"):
            self.bracketed()
        elif self.take(r"\("):
            self.statements(leave)
            self.expect(r"\)")
        elif self.keyword(r"\{"):
            self.statements(leave)
            self.expect(r"\}")
        elif self.keyword(r"\[\["):
            while not self.keyword(r"\]\]"):
                if not self.word():
                    self.expect(r"[&|()<>]")
        elif self.keyword("for"):
            if self.take(r"(?=\(\()"):
                self.bracketed()
            else:
                self.words()
            self.take(";")
            self.loop_body(leave)
        elif self.keyword("while|until"):
            self.statements(leave, is_condition=True)
            self.loop_body(leave)
        elif self.keyword("if"):
            self.branches(leave)
        elif self.keyword("case"):
            self.cases(leave)
        self.words()
        if self.at == start:
            self.expect("(?!)")

    def loop_body(self, leave: str) -> None:
        self.expect("do")
        self.statements(leave)
        self.expect("done")

    def branches(self, leave: str) -> None:
        self.statements(leave, is_condition=True)
        self.expect("then")
        self.statements(leave)
        if self.keyword("elif"):
            return self.branches(leave)
        if self.keyword("else"):
            self.statements(leave)
        self.expect("fi")

    def cases(self, leave: str) -> None:
        self.word()
        self.expect("in")
        while not self.keyword("esac"):
            while self.word() or self.take(r"[(|]"):
                pass
            self.expect(r"\)")
            self.statements(leave)
            self.take(";;&?|;&")

    def words(self) -> None:
        while self.word() or self.take(r"&>|[<>][&|]?"):
            pass

    def word(self) -> bool:
        if not self.take(r"(?=[^\s;&|()<>]|[<>]\()"):
            return False
        while re.match(r"[^\s;&|()<>]|[<>]\(", self.text[self.at:]):
            if self.take(r"[<>]\("):
                self.substitution()
            elif self.take(r"=(?=\()"):
                self.bracketed()
            else:
                self.piece()
        return True

    def piece(self, in_quotes: bool = False) -> None:
        """Reads a character, or all of the quotation or expansion that it starts."""
        rest = self.text[self.at:]
        literal = re.match(r"\\." if in_quotes else r"\\.|'[^']*'|\$'(?:\\.|[^\\'])*'", rest)
        if not rest:
            raise Refused("a quotation or a bracket is not closed")
        if rest[0] == "`":
            raise Refused("write $(...), since a failure between backquotes goes unnoticed")
        self.at += literal.end() if literal else 1
        if rest.startswith(("$((", "${")):
            self.bracketed()
        elif rest.startswith("$("):
            self.at += 1
            self.substitution()
        elif rest[0] == '"':
            while not self.take('"'):
                self.piece(in_quotes=True)

    def bracketed(self) -> None:
        opening = self.text[self.at]
        self.at += 1
        while not self.take(r"\)" if opening == "(" else r"\}"):
            if opening == "(" and self.take(r"(?=\()"):
                self.bracketed()
            else:
                self.piece()

    def substitution(self) -> None:
        if self.sees("<"):  # $(<FILE) has a meaning only as it stands.
            self.words()
        else:
            self.insertions.append((self.at, f"trap {NOTE} EXIT; "))
            self.statements("exit")
        self.expect(r"\)")


def guard(script: list[str]) -> list[str]:
    awaits_jobs = any(re.search(r"\b(wait|kill)( -\w+)* \"?\$", line) for line in script)
    guarded = []
    for command in script:
        label = re.match(r"(%dbg\([^)]*\))?", command)[0]
        try:
            line = Line(command[len(label):])
            if line.has_background_job and not awaits_jobs:
                raise Refused("a background job's status is lost without `wait $pid`")
        except Refused as reason:
            raise Refused(f"{command}\n{reason}\n") from None
        guarded.append(label + line.guarded())
    return guarded


class StrictShTest(lit.formats.ShTest):
    def execute(self, test: Any, lit_config: Any) -> Any:
        if test.config.unsupported or lit_config.noExecute:
            return super().execute(test, lit_config)
        script = TestRunner.parseIntegratedTestScript(test)
        if isinstance(script, lit.Test.Result):
            return script
        directory, base = TestRunner.getTempPaths(test)
        script = TestRunner.applySubstitutions(
            script,
            TestRunner.getDefaultSubstitutions(test, directory, base),
            dict.fromkeys(test.config.available_features, True),
            recursion_limit=test.config.recursiveExpansionLimit,
        )
        try:
            script = guard(script)
        except Refused as reason:
            return lit.Test.Result(lit.Test.UNRESOLVED, str(reason))

        notes = Path(base + ".failures")
        notes.unlink(missing_ok=True)
        note = f'echo "A substitution failed in: $BASH_COMMAND" >> {shlex.quote(str(notes))}'
        script.insert(0, f"{NOTE}() {{ [ $? = 0 ] || {note}; }}")
        result = TestRunner._runShTest(test, lit_config, True, script, base)
        if result.code == lit.Test.PASS and notes.exists():
            return lit.Test.Result(lit.Test.FAIL, result.output + notes.read_text(errors="replace"))
        return result
