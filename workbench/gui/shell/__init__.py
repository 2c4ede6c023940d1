"""The window itself: its document and undo history, its jobs, menus and docks."""
