"""What enters and leaves the page: uploads, fronts from other tools, and films."""
