"""What the Compare tab is made of: the race, its link and its plots."""
