"""What the window shows and does, apart from its widgets: the document, the view, the jobs and the searches."""
