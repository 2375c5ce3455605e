"""The readers of layout files. `content.layout.from_file` chooses among them."""
