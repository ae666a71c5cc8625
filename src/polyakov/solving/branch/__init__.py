"""Following a root from the free field, without leaving its branch."""
