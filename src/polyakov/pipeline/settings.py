"""The old home of this name."""

from polyakov.config.settings import load_settings as load_settings
