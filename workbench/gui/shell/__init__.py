"""The main window: its menus, docks and commands, and opening and saving."""
