"""What kind of driver each road user is, and what they are about to do (Khattar, section 3.3)."""
