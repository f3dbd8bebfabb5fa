"""Puts the commands' questions to a frozen memory image, and compares their answers.

usage: replay.py SCRIPTS VERSION IMAGE

An image has a line `descriptor ADDRESS`; lines `ask COMMAND ADDRESS`, each followed by the lines
`> TEXT` that its own release answered; and lines `bytes ADDRESS HEX`. All other memory is zero.
"""

import importlib
import sys
from pathlib import Path


class Image:
    def __init__(self, path: Path) -> None:
        self.descriptor = 0
        self.questions: list[tuple[str, int, list[str]]] = []
        self.rows: dict[int, bytes] = {}
        for line in path.read_text().splitlines():
            kind, *words = line.split()
            if kind == "descriptor":
                self.descriptor = int(words[0], 16)
            elif kind == "ask":
                self.questions.append((words[0], int(words[1], 16), []))
            elif kind == ">":
                self.questions[-1][2].append(line[2:])
            else:
                self.rows[int(words[0], 16)] = bytes.fromhex(words[1])

    def read(self, address: int, size: int) -> bytes:
        memory = bytearray(size)
        for start, row in self.rows.items():
            first, end = max(start, address), min(start + len(row), address + size)
            if first < end:
                memory[first - address:end - address] = row[first - start:end - start]
        return bytes(memory)

    def descriptors(self) -> list[int]:
        return [self.descriptor]

    def describe_call(self, _return_address: int) -> str:
        return ""


def main() -> None:
    scripts, version, path = sys.argv[1:]
    sys.path.insert(0, scripts)
    commands = importlib.import_module("palloc_commands")
    image = Image(Path(path))
    assert image.read(image.descriptor + 12, 4) == int(version).to_bytes(4, "little")
    assert image.questions
    heaps = commands.find_heaps(image)
    for command, address, expected in image.questions:
        if command == "object":
            lines = commands.object_lines(image, heaps, address)
        elif command == "refs":
            lines = commands.refs_lines(heaps, address)
        else:
            lines = commands.heap_lines(heaps)
        answer = [line.rstrip() for line in lines]
        assert answer == expected, (command, answer, expected)


if __name__ == "__main__":
    main()
