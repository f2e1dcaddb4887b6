"""Trains the learned agent on scenes that it draws itself."""
