"""Problems written as text."""
