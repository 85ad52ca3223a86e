"""What the Benchmark tab is made of: the visitor's form and studies, and their table and plots."""
