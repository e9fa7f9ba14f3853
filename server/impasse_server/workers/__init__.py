"""Processes that can be killed, since Z3 can overrun its time, exhaust memory or crash. Knows no B."""
