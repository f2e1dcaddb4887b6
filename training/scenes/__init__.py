"""Draws a frame, the frame before it, an imperfect plate and the true matte."""
