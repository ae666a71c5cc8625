"""The old home of this name."""

from polyakov.config.examples import examples as examples
