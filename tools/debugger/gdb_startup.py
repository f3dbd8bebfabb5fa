"""Loads Palloc's commands. GDB imports this as it starts, if both are installed in one prefix."""

import importlib
import sys
from pathlib import Path

# This file is share/gdb/python/gdb/command/palloc.py.
sys.path.append(str(Path(__file__).resolve().parents[4] / "palloc"))
importlib.import_module("palloc_gdb")
