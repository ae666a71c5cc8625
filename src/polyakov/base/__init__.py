"""The ground floor: numbers, text, stored files and the kinds of setting."""
