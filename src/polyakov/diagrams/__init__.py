"""From exchange diagrams to the values of the Polyakov sum rules."""
