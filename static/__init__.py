"""The page's JavaScript, styles, templates and lessons."""
