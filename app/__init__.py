"""What people see: the page, its stream to the browser, and the command line."""
