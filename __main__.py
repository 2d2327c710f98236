import sys

from .core.cli import console

sys.exit(console())
