//! What must not change: the public interface, and the order of the folders.

mod interface;
mod layers;
