"""Step 5: the bounds and the physics that rows must meet before they are stored."""
