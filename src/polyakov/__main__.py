import os
import sys

# `python -m` looks for modules in the current folder first, where a user may have a random.py.
if sys.path[0] == os.getcwd():
    sys.path.append(sys.path.pop(0))

from polyakov.cli import main

main(prog_name="polyakov")
