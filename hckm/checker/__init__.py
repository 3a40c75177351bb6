"""Proves a certificate's value again. It uses NumPy alone, and nothing else of hckm."""
