//! The straight-line programs of xpadic.
