//! Decides which edges can matter to the answer.

pub(super) mod relevance;
